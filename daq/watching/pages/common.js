// What both pages share. Words from a rig are only ever set as text, never as markup.
"use strict";

const ASK_EVERY = 1000; // ms
const STALE_AFTER = 4000; // ms from the newest reading; a lost link has to show within 5 s

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter((each) => each));
  return made;
}

// Leaves alone what has not changed, so that a selection stays and a screen reader does not repeat it.
function fill(parent, children) {
  const old = parent.childNodes;
  if (old.length !== children.length) return parent.replaceChildren(...children);
  children.forEach((each, index) => each.isEqualNode(old[index]) || old[index].replaceWith(each));
}

const write = (id, text) => fill(byId(id), text ? [document.createTextNode(text)] : []);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function clockText(seconds) {
  const whole = Math.max(Math.floor(seconds), 0);
  const minutes = Math.floor(whole / 60);
  const two = (number) => String(number).padStart(2, "0");
  const head = minutes >= 60 ? `${Math.floor(minutes / 60)}:${two(minutes % 60)}` : minutes;
  return `${head}:${two(whole % 60)}`;
}

async function ask(path) {
  const answer = await fetch(path + location.search, { signal: AbortSignal.timeout(STALE_AFTER) });
  if (!answer.ok) throw Object.assign(new Error(await answer.text()), { refused: answer.status === 403 });
  return answer.json();
}

// Calls `show(answer)` with each answer, and `lose(words)` while there is no fresh one. Age runs from when
// a question was asked, and by both clocks: one stops while a phone sleeps, and the other can be set back.
function follow(path, show, lose) {
  const now = () => [performance.now(), Date.now()];
  const since = (then) => Math.max(...now().map((each, index) => each - then[index]));
  let heard = now();
  let age = 0;
  let refusal = "";

  function check() {
    if (since(heard) + age < STALE_AFTER) return true;
    const time = new Date(heard[1]).toLocaleTimeString();
    lose(refusal || `NO LINK since ${time}. Nothing here is live. Trying again…`);
    return false;
  }

  async function turn() {
    const asked = now();
    try {
      const answer = await ask(path);
      [heard, refusal] = [asked, ""];
      age = answer.link === "live" ? 1000 * answer.silent_for : 0;
      if (check()) show(answer);
    } catch (error) {
      refusal = error.refused ? error.message : "";
    }
    setTimeout(turn, Math.max(ASK_EVERY - since(asked), 100));
  }

  setInterval(check, 200);
  document.addEventListener("visibilitychange", check);
  turn();
}

function showBanner(words, calm = false) {
  write("banner", words && `${calm ? "■" : "✖"} ${words}`);
  write("link", words ? "" : `● Live, ${new Date().toLocaleTimeString()}`);
  byId("banner").hidden = !words;
  byId("banner").className = calm ? "calm" : "";
  document.body.classList.toggle("stale", Boolean(words) && !calm);
}

const NOT_LIVE = {
  silent: "The rig does not answer. Nothing here is live, and the pump may be running.",
  lost: "The rig's program has gone without ending its test. Check that the pump has stopped.",
  ended: "The test has ended.",
};

const notice = (level, words) => element("div", `notice ${level}`, words);
const needsSomeone = (rig) =>
  rig.urgent || rig.not_saving || (rig.alarms ?? []).some((each) => each.level !== "warning");

function notices(rig) {
  const alarms = (rig.alarms ?? []).map((alarm) => {
    const note = !alarm.active ? " (over)" : alarm.acknowledged ? " (acknowledged)" : "";
    const [level, sign] = alarm.level === "warning" ? ["warning", "▲"] : ["bad", "✖"];
    return notice(level, `${sign} ${alarm.text}${note}`);
  });
  const saving = rig.not_saving ? [notice("bad", `✖ NOT SAVING: ${rig.not_saving}`)] : [];
  return [...saving, ...alarms, ...(rig.suspended ?? []).map((each) => notice("", `◌ ${each}`))];
}

function readout(each, className) {
  const value = element("div", "", element("span", "value", each.text), each.unit && ` ${each.unit}`);
  if (each.fault) value.append(" ", element("span", "fault", `▲ ${each.fault}`));
  return element("div", className, element("div", "dim", each.label), value);
}

function planProgress(plan) {
  if (!plan) return [];
  const bar = element("progress", "");
  bar.value = plan.done;
  bar.setAttribute("aria-label", "Progress of the plan");
  const left = plan.phase === "running" ? `${clockText(plan.time_left)} left` : plan.phase;
  return [element("div", "dim", `${plan.name}: step ${plan.step} of ${plan.steps}, ${left}`), bar];
}

const instruction = (rig) => rig.instruction + (rig.wait ? ` (about ${clockText(rig.wait)})` : "");
const aboutTest = (rig) => [rig.test, rig.fluid].filter((each) => each).join(", ");
