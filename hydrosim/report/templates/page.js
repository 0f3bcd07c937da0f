const { fixed, views, sliders } = JSON.parse(document.getElementById("charts").textContent);
const inputs = [...document.querySelectorAll("#sliders input")];
const phone = matchMedia("screen and (max-width: 640px)");
let shown = 0, width = innerWidth;

function draw(charts) {
  for (const [key, { data, layout, narrow }] of Object.entries(charts)) {
    const chosen = structuredClone(phone.matches ? narrow : layout);
    document.getElementById(key).style.height = `${chosen.height}px`;
    Plotly.newPlot(key, data, chosen, { displayModeBar: false });
  }
}

// A sampled sweep is no grid: the other sliders move to the nearest point that was run.
function follow(moved) {
  const distance = view => sliders.reduce((sum, { stops, texts }, n) => {
    const gap = Math.abs(stops[view] - inputs[n].value);
    return sum + (n === moved ? gap * sliders.length : gap / texts.length);
  }, 0);
  shown = [...views.keys()].reduce((best, view) => distance(view) < distance(best) ? view : best);
  sliders.forEach(({ stops, texts }, n) => {
    inputs[n].value = stops[shown];
    inputs[n].parentElement.querySelector("output").value = texts[stops[shown]];
  });
  const place = document.getElementById("view"), scrolled = scrollY;
  place.replaceChildren(document.querySelectorAll("template")[shown].content.cloneNode(true));
  draw(views[shown]);
  scrollTo(0, scrolled);
}

async function contents(key, form) {
  if (form === "csv") {
    // The byte-order mark tells a spreadsheet that the file is UTF-8.
    const { csv } = fixed[key] ?? views[shown][key];
    return "data:text/csv;charset=utf-8," + encodeURIComponent("\ufeff" + csv);
  }
  const { offsetWidth: width, offsetHeight: height } = document.getElementById(key);
  return Plotly.toImage(key, { format: form, width, height, scale: form === "png" ? 3 : 1 });
}

document.addEventListener("click", async ({ target }) => {
  if (!target.matches(".save button")) return;
  const key = target.parentElement.dataset.chart;
  const link = document.createElement("a");
  link.download = `${key}.${target.value}`;
  link.href = await contents(key, target.value);
  link.click();
});
inputs.forEach((input, n) => input.addEventListener("input", () => follow(n)));
addEventListener("resize", () => {
  if (width !== innerWidth) draw({ ...views[shown], ...fixed });
  width = innerWidth;
});
draw({ ...views[shown], ...fixed });
