"""The words that tables use for times, flows, prices and totals, in European languages.

They only settle which of several columns or rows is meant. A table in another language is still
read by its shape, or refused with the setting that names the column.
"""

import re


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar januari jänner janv janvier ene enero janeiro gen gennaio",
            "feb february februar februari fév févr février febrero fev fevereiro febbraio",
            "mar march mars marts mär mrz märz marzo março mrt maart",
            "apr april avr avril abr abril aprile",
            "may mai maj mayo maio mag maggio mei",
            "jun june juni juin junio junho giu giugno",
            "jul july juli juil juillet julio julho lug luglio",
            "aug august augusti augustus aoû août ago agosto",
            "sep sept september septembre septiembre set setembro settembre",
            "oct okt october oktober octobre octubre out outubro ott ottobre",
            "nov november novembre noviembre novembro",
            "dec des december desember dez dezember déc décembre dic diciembre dezembro dicembre",
        ),
        start=1,
    )
    for name in names.split()
}

TIME_COLUMNS = {
    "date": _words(
        "dato, datum, datetime, timestamp, tidspunkt, mtu, delivery date, fecha, data, päivämäärä, "
        "zeitstempel"
    ),
    "time": _words(
        "hours, hour, klokkeslett, klokke, kl, tid, timme, hr, he, hour ending, hora, ora, heure, "
        "stunde, uhrzeit, zeit, uur, tunti, godzina, hodina, period, periodo, período, période, "
        "settlement period, trading period, interval, uhr, saat, óra, час, delivery hour"
    ),
    "year": _words("år, yyyy, yr, jahr, année, annee, año, ano, anno, jaar, vuosi, rok"),
    "month": _words("måned, månad, mnd, mm, monat, mois, mes, mês, mese, maand, kuukausi"),
    "week": _words("uke, vecka, woche, semaine, semana"),
    "day": _words("dag, dd, tag, jour, día, dia, giorno, päivä, doy, day of year"),
}

FLOW_WORD = re.compile(
    r"flow|discharge|vannf|vattenf|runoff|avrenning|tilsig|abflu|durchflu|d[eé]bi|caudal|vaz[aã]o"
    r"|portata|afvoer|virtaama|przep[lł]yw|pr[uů]tok|(?<![a-z])q(?:obs)?(?![a-z])"
)
OTHER_MEASURE = re.compile(
    r"vannstand|vattenst|wasserstand|pegel|level|stage|height|hauteur|altura|nivel|livello|cota"
    r"|temp|nedbør|precip|rain"
)
PRICE_WORD = re.compile(r"pri[csx]|preis|pre[cç][io]|prezz|prijs|cena|hinta|spot|(/ ?|per.)[km]wh")
SIDE_WORD = re.compile(
    r"(?<![a-z])(?:min|max|m[íá][nx]im|maks|[qk]uali|kvalit|calidad|flag|statu|cod[ei]|cd$|symb)"
)
"""Marks the extremes, grades and codes that stand beside a value."""

PART_OF_HOUR = re.compile(r"minut|interval|quarter|kvart|viertel|cuarto|^(?:mi?n|qh)$")

LABEL = r"\D+ \D+|\D+[:=]|lat(?:itude)?|lon(?:gitude)?|elevation|altitude|area|station|id|[nxy]"
"""What stands before a fact about the file, where a record has its date."""
SUMMARY = (
    r"(?:grand |sub)?(?:total|totals|totalt|totale|sum|summe|suma|summa|somme|gesamt|i alt|mean"
    r"|average|avg|snitt|gjennomsnitt|middel|medel|mittel|mittelwert|moyenne|m[eé]dia|promedio"
    r"|median|min|max|maks|m[ií]nim(?:um|o|a)|m[aá]xim(?:um|o|a)|base|peak|count|rows|records"
    r"|antall|anzahl|totaal|yhteensä|razem|celkem)\b[\d .:-]*"
)
