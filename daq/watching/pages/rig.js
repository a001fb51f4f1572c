// One rig's page.
"use strict";

const charts = new StripCharts(byId("charts"));
const figure = new FigurePlot(byId("figure"), byId("legend"));
let latest = null;
let results = { figures: [], findings: [] };
let resultsShown = "";
let busy = false;

function show(rig) {
  latest = rig;
  write("rig", rig.rig);
  write("about", `${aboutTest(rig)}, ${clockText(rig.time)}`);
  write("points", `Results: ${counted(rig.points, "point")}`);
  byId("simulated").hidden = !rig.simulated;
  fill(byId("alarms"), notices(rig));
  if (rig.link === "live") {
    showBanner("");
    document.title = `${needsSomeone(rig) ? "ALARM" : rig.title} – ${rig.rig}`;
    byId("now").hidden = false;
    byId("now").classList.toggle("urgent", rig.urgent);
    write("state", rig.title);
    write("instruction", `At the rig: ${instruction(rig)}`);
    write("pump", [rig.detail, rig.pump && `Pump: ${rig.pump}`].filter((each) => each).join(" · "));
    fill(byId("plan"), planProgress(rig.plan));
    fill(byId("readouts"), rig.readouts.map((each) => readout(each, "card")));
  } else {
    blank(NOT_LIVE[rig.link], rig.link === "ended");
  }
  if (rig.link !== "silent") fetchPlots();
}

// Old numbers are taken away, not only greyed.
function blank(words, calm) {
  showBanner(words, calm);
  document.title = `${calm ? "ENDED" : "NO LINK"} – ${latest?.rig ?? "slurrydaq"}`;
  byId("now").hidden = true;
  for (const value of byId("readouts").querySelectorAll(".value")) value.parentNode.replaceChildren(dash());
}

const dash = () => element("span", "value", "–");

function lose(words) {
  if (latest?.link === "ended" || latest?.link === "lost") return; // the server goes with its test
  fill(byId("alarms"), []);
  blank(words, false);
}

async function fetchPlots() {
  if (busy) return;
  busy = true;
  try {
    const wanted = latest.results;
    if (wanted !== resultsShown) {
      results = await ask("api/results");
      if (wanted.endsWith(` ${results.version}`)) resultsShown = wanted;
      showResults();
    }
    charts.draw(await ask(`api/charts/${byId("span").value}`));
    byId("charts").style.opacity = "";
  } catch {
    byId("charts").style.opacity = 0.3; // they are asked for again with the next answer
  }
  busy = false;
}

function showResults() {
  const choice = byId("figure-choice");
  const chosen = Math.max(choice.selectedIndex, 0);
  fill(choice, results.figures.map((each) => element("option", "", each.title)));
  choice.selectedIndex = chosen < results.figures.length ? chosen : 0;
  choice.hidden = results.figures.length < 2;
  figure.draw(results.figures[choice.selectedIndex]);
  fill(byId("findings"), results.findings.map((each) => element("li", "", each)));
}

byId("figure-choice").addEventListener("change", showResults);
byId("span").addEventListener("change", () => latest && fetchPlots());
function redraw() {
  showResults();
  if (charts.data) charts.draw(charts.data);
}
addEventListener("resize", redraw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
follow("api/glance", show, lose);
