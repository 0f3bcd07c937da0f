const charts = JSON.parse(document.getElementById("charts").textContent);

for (const [key, { data, layout }] of Object.entries(charts)) {
  Plotly.newPlot(key, data, layout, { displayModeBar: false });
}

async function contents(key, form) {
  if (form === "csv") {
    // The byte-order mark tells a spreadsheet that the file is UTF-8.
    return "data:text/csv;charset=utf-8," + encodeURIComponent("\ufeff" + charts[key].csv);
  }
  const { offsetWidth: width, offsetHeight: height } = document.getElementById(key);
  return Plotly.toImage(key, { format: form, width, height, scale: form === "png" ? 3 : 1 });
}

for (const button of document.querySelectorAll(".save button")) {
  button.addEventListener("click", async () => {
    const key = button.parentElement.dataset.chart;
    const link = document.createElement("a");
    link.download = `${key}.${button.value}`;
    link.href = await contents(key, button.value);
    link.click();
  });
}
