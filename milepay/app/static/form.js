// Saves each field of the contract as it is typed, and redraws the cash.

import { paragraphs, post } from "./app.js";

const PAUSE_MS = 250; // in typing, after which a field is taken as it stands
const AHEAD_MS = 2500; // without a change, after which the forecast is drawn ahead
const form = document.getElementById("terms");
const [saved, trouble, cash] = ["saved", "trouble", "cash"].map((id) => document.getElementById(id));
const base = form.dataset.base;
const all = (selector, within = form) => [...within.querySelectorAll(selector)];

const changed = new Set();
let timer;
let ahead;
let round = null;
let isWanted = false;
let isTouched = false;

function textsOf(field) {
  if (!("rows" in field.dataset)) return field.value;
  const cells = (entry) => all("[data-column]", entry).map((cell) => [cell.dataset.column, cell.value]);
  return all(".entry", field).map((entry) => Object.fromEntries(cells(entry)));
}

async function note() {
  const fields = [...changed];
  changed.clear();
  if (!fields.length) return {};
  const answer = await post(`${base}/note`, Object.fromEntries(fields.map((f) => [f.dataset.field, textsOf(f)])));
  if (answer.mistakes) fields.forEach((field) => changed.add(field));
  return answer;
}

// One request is under way at a time. Whatever is typed meanwhile goes with the next.
function settle() {
  clearTimeout(timer);
  timer = null;
  isWanted = true;
  round ??= (async () => {
    while (isWanted) {
      isWanted = false;
      const noted = await note();
      const answer = noted.mistakes ? noted : await post(`${base}/settle`);
      if (answer.cash) cash.innerHTML = answer.cash; // the server has escaped the user's text
      for (const [name, text] of Object.entries(answer.implied ?? {})) {
        const field = document.getElementById(name);
        if (field && !changed.has(field)) field.value = text;
      }
      if (!isWanted && !timer) show(answer);
    }
    round = null;
  })();
  return round;
}

function places() {
  return all("[data-field]").flatMap((field) => {
    const name = field.dataset.field;
    if (!("rows" in field.dataset)) return [[name, field, field.nextElementSibling]];
    const cells = all(".entry", field).flatMap((entry, number) =>
      all(".field [data-column]", entry).map((cell) => [`${name}.${number}.${cell.dataset.column}`, cell, cell.nextElementSibling]),
    );
    return [...cells, [name, null, field.querySelector("[data-whole]")]];
  });
}

function offer(input, text) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "quiet", textContent: text });
  button.addEventListener("click", () => {
    input.value = text;
    input.focus();
    touch(input.closest("[data-field]"), 0);
  });
  return button;
}

function show({ errors = {}, meanings = {}, understood = {}, mistakes = [] }) {
  const elsewhere = { ...errors };
  for (const [place, input, said] of places()) {
    const error = errors[place];
    delete elsewhere[place];
    said.textContent = error ?? (understood[place] ? `Read as ${understood[place]}` : (said.dataset.hint ?? ""));
    said.append(...(meanings[place] ?? []).map((text) => offer(input, text)));
    said.classList.toggle("error", Boolean(error));
    if (input) input.ariaInvalid = String(Boolean(error));
    if (error) said.closest("details")?.setAttribute("open", "");
  }
  const other = form.querySelector("#price") ? "Monthly update" : "Contract";
  const general = [...mistakes, ...Object.entries(elsewhere).map(([place, text]) => (place ? `See ${other}: ${text}` : text))];
  trouble.replaceChildren(...paragraphs(general));
  trouble.hidden = !general.length;
  const isUsed = !mistakes.length && !Object.keys(errors).length;
  saved.textContent = isUsed ? "Saved" : general.length ? "Not up to date" : "Waiting for the marked field";
  saved.className = isUsed ? "tag good" : "tag bad";
  cash.classList.toggle("behind", !isUsed);
  clearTimeout(ahead);
  if (isUsed && form.querySelector("#price")?.value) ahead = setTimeout(post, AHEAD_MS, `${base}/ahead`);
}

function touch(field, pause) {
  isTouched = true;
  clearTimeout(ahead);
  changed.add(field);
  saved.textContent = "Working it out…";
  saved.className = "";
  clearTimeout(timer);
  timer = setTimeout(settle, pause);
}

form.addEventListener("input", ({ target }) => {
  const field = target.closest("[data-field]");
  if (field) touch(field, target.matches("select") ? 0 : PAUSE_MS);
  if (target.id === "terms.payment_model" && target.value === "milestones") {
    const stages = document.getElementById("stages");
    stages.open = true;
    stages.scrollIntoView({ block: "nearest" });
  }
});

// A long list becomes options only when it is first needed, as thousands of them slow the screen down.
form.addEventListener("focusin", ({ target: { list } }) => {
  if (list?.dataset.picks && !list.children.length) {
    for (const label of JSON.parse(list.dataset.picks)) list.append(new Option("", label));
  }
});

form.addEventListener("change", () => timer && settle());

form.addEventListener("click", ({ target }) => {
  const field = target.closest("[data-rows]");
  if (target.matches("[data-add]")) {
    const template = field.querySelector("template");
    template.before(template.content.cloneNode(true));
    template.previousElementSibling.querySelector("[data-column]").focus();
  } else if (target.matches("[data-remove]")) {
    target.closest(".entry").remove();
    field.querySelector("[data-add]").focus();
    touch(field, 0);
  }
});

// The next screen must see what was typed just now.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href^='/']");
  if (!link || event.ctrlKey || event.metaKey || !(timer || round) || !isTouched) return;
  event.preventDefault();
  await (timer ? settle() : round);
  location.assign(link.href);
});

// Another tab may have changed the terms while this one was hidden.
document.addEventListener("visibilitychange", async () => {
  if (document.hidden) return note();
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok || changed.size || round) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const field of all("[data-field]")) {
    const next = fresh.querySelector(`[data-field="${field.dataset.field}"]`);
    if (!next || changed.has(field) || JSON.stringify(textsOf(next)) === JSON.stringify(textsOf(field))) continue;
    if ("rows" in field.dataset) field.replaceWith(next);
    else field.value = next.value;
  }
  settle();
});
addEventListener("pagehide", note);

settle();
