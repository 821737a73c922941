// Sends the forms and the files, and keeps a screen up to date while its work goes on.

const POLL_MS = 350;
const OFFLINE_POLL_MS = 2000;
const OFFLINE = "milepay is not running. Start it again, and open the address that it prints. Your work is kept.";

export async function post(address, body = {}) {
  const request = body instanceof Blob ? { body } : { body: JSON.stringify(body) };
  request.keepalive = request.body.length < 30_000; // so that it outlives a reload
  const response = await fetch(address, { method: "POST", ...request }).catch(() => null);
  if (!response) return { mistakes: [OFFLINE] };
  return response.json().catch(() => ({ mistakes: ["milepay met a fault of its own. Your files are safe."] }));
}

export function paragraphs(texts) {
  return texts.map((text) => Object.assign(document.createElement("p"), { textContent: text }));
}

function say(form, texts, isFault = false) {
  const said = form.querySelector(".said");
  said.classList.toggle("fault", isFault);
  said.replaceChildren(...paragraphs(texts));
  if (texts.length) said.scrollIntoView({ block: "nearest" });
}

// Live parts

let timer;
let turn = 0;

async function refresh() {
  clearTimeout(timer);
  const mine = ++turn;
  const response = await fetch(location.href).catch(() => null);
  const html = response?.ok ? await response.text().catch(() => null) : null;
  if (mine !== turn) return;
  Object.assign(document.getElementById("offline"), { hidden: html !== null, textContent: OFFLINE });
  if (html === null) {
    timer = setTimeout(refresh, OFFLINE_POLL_MS);
    return;
  }
  if (response.redirected) return location.assign(response.url);
  const fresh = new DOMParser().parseFromString(html, "text/html");
  const focused = document.activeElement;
  for (const part of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(part.id);
    if (next && next.dataset.live !== part.dataset.live) part.replaceWith(next);
  }
  if (!focused.isConnected) document.querySelector("#stop-button, #start")?.focus({ preventScroll: true });
  poll();
}

function poll() {
  if (document.querySelector("[data-busy]")) timer = setTimeout(refresh, POLL_MS);
}

poll();
if (document.querySelector("[data-live]")) {
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
}

// Forms

async function send(form, address, body, doing) {
  if (doing && form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  say(form, doing ? [doing] : []);
  const answer = await post(address, body);
  form.ariaBusy = "false";
  say(form, answer.mistakes ?? answer.notes ?? [], Boolean(answer.mistakes));
  if (answer.go) location.assign(answer.go);
  else if (answer.download) Object.assign(document.createElement("a"), { href: answer.download, download: "" }).click();
  else if (!answer.mistakes) refresh();
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  const fields = Object.fromEntries(new FormData(form, event.submitter));
  send(form, form.action, fields, form.dataset.doing);
});

function upload(form, file) {
  const most = Number(form.dataset.most);
  if (file.size > most) {
    say(form, [`${file.name} is over ${most / 1e6} MB. Export the one project, or split it.`], true);
  } else {
    send(form, `${form.action}?name=${encodeURIComponent(file.name)}`, file, `Taking in ${file.name}…`);
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file" && target.files.length) {
    upload(target.form, target.files[0]);
    target.value = "";
  } else if (target.closest("[data-at-once]")) {
    target.form.requestSubmit();
  } else if (target.selectedOptions?.[0]?.dataset.example !== undefined) {
    target.nextElementSibling.placeholder = target.selectedOptions[0].dataset.example;
  }
});

// A file that is dropped anywhere goes to the screen's drop zone, and never takes the place of the page.

const zone = document.querySelector(".drop");
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    zone?.classList.toggle("over", name === "dragover");
    if (name === "drop" && zone && event.dataTransfer.files.length) upload(zone, event.dataTransfer.files[0]);
  });
}
