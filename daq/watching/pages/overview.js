// All the rigs that publish to one broker. Those that need a person come first.
"use strict";

const MOST_READOUTS = 6;
const WHY_NOT = { ...NOT_LIVE, unreadable: "Its messages cannot be read. It may run a later slurrydaq." };
const STATES = { silent: "NO LINK", lost: "LOST", ended: "ENDED", unreadable: "UNKNOWN" };
const inTrouble = (rig) => Boolean(needsSomeone(rig)) || rig.link === "silent" || rig.link === "lost";
const rank = (rig) => (inTrouble(rig) ? 0 : rig.link === "live" ? 1 : 2);
const byName = new Intl.Collator(undefined, { numeric: true }).compare;
let rigs = [];

function card(rig, why = WHY_NOT[rig.link]) {
  const simulated = rig.simulated && element("span", "tag", "SIMULATED");
  const about = rig.test && `${aboutTest(rig)}, ${counted(rig.points, "point")}`;
  const parts = [element("div", "bar", element("h2", "", rig.rig), simulated), element("div", "dim", about)];
  if (rig.link === "live") {
    const readouts = rig.readouts.slice(0, MOST_READOUTS).map((each) => readout(each, ""));
    parts.push(element("div", "state", rig.title), ...notices(rig), element("div", "", instruction(rig)));
    parts.push(element("div", "readouts", ...readouts), ...planProgress(rig.plan));
  } else {
    parts.push(element("div", "state", STATES[rig.link]), ...notices(rig), element("div", "", why));
  }
  return element("section", inTrouble(rig) ? "card trouble" : "card", ...parts);
}

function show(answer) {
  rigs = answer.rigs.sort((a, b) => rank(a) - rank(b) || byName(a.rig, b.rig) || byName(a.name, b.name));
  if (answer.trouble) return lose(`${answer.trouble} Nothing here is live.`);
  showBanner("");
  const troubled = rigs.filter(inTrouble).length;
  const live = rigs.filter((rig) => rig.link === "live").length;
  const attention = troubled ? `, ${troubled} in need of attention` : "";
  const full = answer.full ? ". No more can be shown." : "";
  write("about", rigs.length ? `${counted(rigs.length, "rig")}, ${live} live${attention}${full}` : "No rig has published yet.");
  document.title = `${troubled ? `(${troubled}) ` : ""}All rigs – slurrydaq`;
  fill(byId("rigs"), rigs.map((rig) => card(rig)));
}

function lose(words) {
  showBanner(words);
  write("about", "");
  document.title = "NO LINK – All rigs";
  fill(byId("rigs"), rigs.map(({ rig, simulated }) => card({ rig, simulated, link: "silent" }, "")));
}

follow("api/rigs", show, lose);
