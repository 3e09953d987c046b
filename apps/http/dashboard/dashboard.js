"use strict";
// Names and tags come from other machines. They reach the page only as text nodes, through make().

const PAGE_ROWS = 200;
const MAX_ALERTS = 20;
const $ = (id) => document.getElementById(id);
const MAX_TOKEN = 1024;
const page = {
  members: [], servers: [], silent: new Set(), namesakes: new Set(), selfId: "", rows: PAGE_ROWS, view: "",
  token: "", tries: 0,
};

// A browser may deny storage. The token then lasts until the page is reloaded.
function withStorage(use) {
  try {
    use(sessionStorage);
  } catch (error) {
    console.info("No session storage:", error.message);
  }
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const make = (tag, kind, ...children) => fill(document.createElement(tag), { class: kind }, children);
const draw = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const visible = (text) =>
  text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
               (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));
const nameOf = (member) => visible(member.name) + (page.namesakes.has(member.name) ? ` (${member.address})` : "");
const namesOf = (members) => members.map(nameOf).join(", ");
// An address may break before its port, and nowhere else unless it is IPv6.
const addressOf = ({ address }) => address.split(/(?=:)/).flatMap((part) => [make("span", "whole", part), make("wbr", "")]);

// Names need not be unique. One that is used at several addresses is shown with the address.
function findNamesakes(members) {
  const firstAddress = new Map();
  page.namesakes = new Set();
  for (const { name, address } of members) {
    if (!firstAddress.has(name)) firstAddress.set(name, address);
    if (firstAddress.get(name) !== address) page.namesakes.add(name);
  }
}

async function get(path) {
  const headers = page.token ? { Authorization: "Bearer " + page.token } : {};
  const answer = await fetch(path, { headers, signal: AbortSignal.timeout(4000) });
  if (!answer.ok) throw Object.assign(new Error(answer.statusText), { status: answer.status });
  return answer.json();
}

function showState(label, kind, notice) {
  $("state").textContent = label;
  $("state").className = kind;
  $("notice").textContent = notice;
  $("notice").hidden = !notice;
  document.title = `${label} · Rapid`;
}

function showSummary(status) {
  const [label, kind] = {
    member: ["Quorum", "good"], "no-quorum": ["No quorum", "bad"], evicted: ["Evicted", "bad"],
    joining: ["Joining", ""], left: ["Left", ""],
  }[status.state] ?? [status.state, ""];
  showState(label, kind, visible(status.detail));
  $("size").textContent = status.size;
  $("epoch").textContent = status.epoch;
  $("cluster").textContent = visible(status.cluster);
  $("lineage").textContent = status.lineage.slice(0, 8) || "–";
  $("role").textContent = "This " + status.role;
  $("self").textContent = visible(status.name);
  $("self").title = `${visible(status.name)} at ${status.address}`;
  showAdvice(status);
}

function showAdvice({ state, role, silent, servers }) {
  $("advice").hidden = state !== "no-quorum" || !silent.length;
  const ofServers = role === "server" || servers.length > 0;
  $("silence").textContent = `No answer from ${silent.length} of the ${ofServers ? "servers" : "members"}, marked below.`;
  $("for-members").hidden = ofServers;
  $("for-servers").hidden = !ofServers;
}

// K=V is a whole tag, as for `rapid members --tag`. A key that nobody has may be typed in any case.
function filterFor(word) {
  const split = word.indexOf("=");
  if (split < 0) return (each) => each.text.includes(word.toLowerCase());
  const [key, value] = [word.slice(0, split), word.slice(split + 1)];
  if (page.members.some((each) => Object.hasOwn(each.tags, key))) return (each) => each.tags[key] === value;
  return (each) => Object.entries(each.tags).some(([k, v]) => k.toLowerCase() === key.toLowerCase() && v === value);
}

function rowOf(member, ...lastCell) {
  const isSilent = page.silent.has(member.id) || page.silent.has(member.address);
  return make("tr", (member.id === page.selfId ? "self " : "") + (isSilent ? "silent" : ""),
    make("td", "", visible(member.name)),
    make("td", "", ...addressOf(member), ...(isSilent ? [" ", make("span", "mark", "no answer")] : [])), ...lastCell);
}

// Only the rows asked for are in the page, so that its cost does not grow with the cluster.
function showMembers() {
  const filters = $("search").value.split(/\s+/).map(filterFor);
  const found = page.members.filter((each) => filters.every((fits) => fits(each)));
  $("members").replaceChildren(...found.slice(0, page.rows).map((each) =>
    rowOf(each, make("td", "", ...each.pairs.map((pair) => make("span", "tag", pair))))));
  $("shown").textContent = `${found.length} of ${page.members.length}`;
  $("more").hidden = found.length <= page.rows;
  $("servers").replaceChildren(...page.servers.map((each) => rowOf(each)));
  $("ensemble").hidden = !page.servers.length;
}

function takeView(view) {
  const order = new Intl.Collator(undefined, { numeric: true });
  page.members = view.members.map((each) => {
    const pairs = Object.entries(each.tags).map(([key, value]) => visible(`${key}=${value}`));
    const text = [visible(each.name), each.address, ...pairs].join(" ").toLowerCase();
    return { ...each, pairs, text };
  }).sort((x, y) => order.compare(x.name, y.name));
  showMembers();
}

// Draws the tables again only on a change, so that text in them can be selected.
function takeSilence({ servers, silent, pending, subjects }) {
  const reported = pending.filter((alert) => alert.kind === "failing" && alert.reporters.length >= alert.low_mark);
  const unheard = [...silent, ...reported, ...subjects.filter((each) => each.edge === "faulty")];
  const marks = unheard.map((each) => servers.some(({ address }) => address === each.address) ? each.address : each.id);
  const seen = JSON.stringify([servers, marks.sort()]);
  if (seen === page.silence) return;
  Object.assign(page, { silence: seen, servers, silent: new Set(marks) });
  showMembers();
}

const ruler = document.createElement("canvas").getContext("2d");

// Leaves out the middle, since names mostly differ at the end.
function shortened(text, room) {
  ruler.font = "12px system-ui, sans-serif";
  const letters = [...text];
  for (let kept = Math.min(letters.length, 80); ; kept--) {
    const head = Math.floor(kept / 2);
    const result = kept === letters.length ? text
      : letters.slice(0, head).join("") + "…" + letters.slice(letters.length - kept + head).join("");
    if (kept <= 1 || ruler.measureText(result).width <= room) return result;
  }
}

// Members whose short names would look the same go by their addresses.
function labelsOf(members, room) {
  const names = members.map((each) => shortened(visible(each.name), room));
  return names.map((name, i) => names.indexOf(name) === names.lastIndexOf(name) && !page.namesakes.has(members[i].name)
    ? name : shortened(members[i].address, room));
}

// One unit is one pixel, so the text has its size on any screen.
function showEdges({ observers, subjects: all }) {
  // A server may watch hundreds. Those in trouble come first.
  const subjects = all.toSorted((x, y) => (x.edge === "healthy") - (y.edge === "healthy")).slice(0, 32);
  const width = $("edges").clientWidth;
  const isNarrow = width < 520; // Then a subject's round trip stands below its name.
  const step = isNarrow ? 32 : 19;
  const room = isNarrow ? 0.38 * width : 0.3 * (width - 70);
  const centre = (isNarrow ? width : width - 70) / 2;
  const right = 2 * centre - room;
  const height = 30 + step * Math.max(observers.length, subjects.length, 2);
  const middle = height / 2 + 10;
  const yOf = (i, list) => middle + step * (i - (list.length - 1) / 2);
  const column = (list, x, anchor) => labelsOf(list, room).map((label, i) =>
    draw("text", { x, y: yOf(i, list), "text-anchor": anchor },
         draw("title", {}, `${visible(list[i].name)} at ${list[i].address}`), label));
  const curve = (x, y, kind) => draw("path", {
    class: kind, d: `M${centre} ${middle}C${(centre + x) / 2} ${middle} ${(centre + x) / 2} ${y} ${x} ${y}` });
  const note = (edge) => edge.edge !== "healthy" ? edge.edge
    : edge.round_trip_ms === null ? "" : edge.round_trip_ms.toFixed(2) + " ms";
  const faint = (x, y, anchor, text) => draw("text", { class: "faint", x, y, "text-anchor": anchor }, text);
  $("edges").setAttribute("height", height);
  $("edges").replaceChildren(
    faint(room, 8, "end", "Watch this one"), faint(right, 8, "start", "It watches"),
    ...(isNarrow ? [] : [faint(width, 8, "end", "Round trip")]),
    ...observers.map((_, i) => curve(room + 6, yOf(i, observers), "observer")), ...column(observers, room, "end"),
    ...subjects.map((each, i) => curve(right - 6, yOf(i, subjects), each.edge)), ...column(subjects, right, "start"),
    ...subjects.map((each, i) => isNarrow ? faint(right, yOf(i, subjects) + 15, "start", note(each))
                                          : faint(width, yOf(i, subjects), "end", note(each))),
    draw("circle", { cx: centre, cy: middle, r: 9 }));
}

function showPending({ pending, state, silent }) {
  const items = pending.slice(0, MAX_ALERTS).map((alert) => {
    const reports = alert.reporters.length;
    const cells = Array.from({ length: Math.max(alert.high_mark, reports) }, (_, i) =>
      make("i", i < reports ? "on" : "",
           (i + 1 === alert.low_mark ? "L" : "") + (i + 1 === alert.high_mark ? "H" : "")));
    const tally = make("span", "tally", ...cells);
    tally.title = namesOf(alert.reporters);
    return make("li", "", make("span", "", nameOf(alert), " ", make("span", "faint",
      `${alert.kind}: ${reports} reporting, L ${alert.low_mark}, H ${alert.high_mark}`)), tally);
  });
  if (pending.length > MAX_ALERTS) items.push(make("li", "faint", `and ${pending.length - MAX_ALERTS} more`));
  if (state === "no-quorum") {
    const who = silent.length ? `No answer from ${namesOf(silent.slice(0, MAX_ALERTS))}` : "There is no quorum";
    const more = silent.length > MAX_ALERTS ? ` and ${silent.length - MAX_ALERTS} more` : "";
    items.unshift(make("li", "down wide", `${who}${more}. Nobody can be removed without a quorum.`));
  }
  $("pending").replaceChildren(...(items.length ? items : [make("li", "faint", "None")]));
}

function causeOf(gone) {
  const causes = [];
  if (gone.sick) causes.push("its health check failed");
  if (gone.replaced) causes.push(gone.returned ? "it was restarted" : "another process took its address");
  if (gone.reporters.length) causes.push("reported by " + namesOf(gone.reporters));
  return causes.join("; ");
}

const lineageOf = (change) => change.lineage.slice(0, 8);

// What lies between a view and the one before it here, unless that is one change.
function storyOf(change, before) {
  return {
    first: `This agent's first view since it started, in lineage ${lineageOf(change)}.`,
    gap: "This agent was paused, cut off or evicted, and missed the views between.",
    reform: `New lineage ${lineageOf(change)}: a reform after the quorum was lost. Epochs count from 1 again.`,
    merge: `New lineage ${lineageOf(change)}${before ? ", in place of " + lineageOf(before) : ""}: this member `
           + "has joined another cluster of the same name, which counts its own epochs.",
  }[change.step];
}

function showChange(change, before) {
  const rest = (list) => change.counts[list] > change[list].length
    ? ` and ${change.counts[list] - change[list].length} more` : "";
  const line = (kind, label, members, tail = "") =>
    members.length ? [make("div", "", make("span", kind, label), " ", namesOf(members) + tail)] : [];
  // Across a gap or a new lineage, an id that is gone does not show that its process stopped.
  const isNext = change.step === "next";
  const back = isNext ? [] : change.removed.filter((each) => each.returned);
  const gone = change.removed.filter((each) => !back.includes(each));
  const joined = change.joined.filter((each) => !back.some(({ address }) => address === each.address));
  const absence = ["reform", "merge"].includes(change.step) ? "not in this view" : "gone meanwhile";
  return make("li", isNext && gone.some((each) => each.reason === "failed") ? "loss" : "",
    make("strong", "", `Epoch ${change.epoch} `),
    make("span", "faint", `${new Date(change.unix_ms).toLocaleString()}, size ${change.size}`),
    ...(isNext ? [] : [make("div", "story", storyOf(change, before))]),
    ...(isNext ? gone.map((each) => make("div", "", make("span", each.reason, each.reason), " ", nameOf(each), " ",
                                         make("span", "faint", causeOf(each))))
               : line("left", absence, gone)),
    rest("removed"),
    ...line("updated", "under a new id", back),
    ...line("joined", change.step === "first" ? "present" : "joined", joined, rest("joined")),
    ...line("updated", "updated", change.updated, rest("updated")));
}

function showTimeline({ changes }) {
  $("timeline").replaceChildren(...changes.map((change, i) => showChange(change, changes[i + 1])));
}

function showPatterns({ singletons, entities, links, silent }) {
  const show = (id, items) => $(id).replaceChildren(...(items.length ? items : [make("li", "faint", "None")]));
  const byName = (shares) => [...new Set(shares.map((each) => each.name))].sort().map((name) =>
    [visible(name), shares.filter((each) => each.name === name)]);
  const unheard = silent.length ? [make("li", "faint", "No word from " + namesOf(silent.slice(0, 20)))] : [];
  show("singletons", byName(singletons).map(([name, shares]) => {
    const hosts = shares.filter((each) => each.running).map((each) => each.host);
    return make("li", "", make("strong", "", name), " ",
                hosts.length ? "on " + namesOf(hosts) : make("span", "down", "is not running"));
  }));
  show("entities", [...byName(entities).map(([name, shares]) =>
    make("li", "", make("strong", "", name), " ",
         ...shares.map((each) => make("span", "tag", `${nameOf(each.host)}: ${each.running}`)))), ...unheard]);
  show("links", links.toSorted((x, y) => (x.state === "up") - (y.state === "up")).slice(0, PAGE_ROWS).map((each) =>
    make("li", "", make("span", each.state, each.state), " ", nameOf(each), " ",
         make("span", "faint", visible(each.detail)))));
}

// The status is small, and names the view. The view itself is fetched only when that changes.
async function refresh() {
  const status = await get("v1/status");
  const named = `${status.lineage} ${status.epoch}`;
  page.selfId = status.id;
  if (named !== page.view) {
    const [view, history] = await Promise.all([
      status.epoch ? get("v1/view") : { members: [] }, get("v1/history")]);
    findNamesakes([...view.members, ...history.changes.flatMap((each) => [...each.removed, ...each.joined])]);
    takeView(view);
    showTimeline(history);
    page.view = named;
  }
  showSummary(status);
  takeSilence(status);
  showEdges(status);
  showPending(status);
  page.heardAt = new Date();
  $("patterns").hidden = !status.patterns;
  // That asks every host, so it is done less often, and the rest does not wait for it.
  if (status.patterns && page.heardAt - (page.askedAt ?? 0) >= 2000) {
    page.askedAt = page.heardAt;
    get("v1/patterns").then(showPatterns, () => {});
  }
}

async function keepRefreshing() {
  let problem;
  const { token, tries } = page;
  await refresh().catch((error) => { problem = error; });
  const needsToken = problem?.status === 401;
  $("login").hidden = !needsToken;
  document.body.classList.toggle("stale", Boolean(problem));
  if (needsToken) {
    if (token && tries === page.tries)
      refuseToken(`That is not the agent's token${tries > 1 ? ` either (try ${tries})` : ""}.`);
    showState("Locked", "", page.refusal ?? "");
  } else if (problem) {
    const since = page.heardAt ? ` This is what it said at ${page.heardAt.toLocaleTimeString()}.` : "";
    showState("Agent lost", "bad", `The agent does not answer.${since} Trying again.`);
  }
  setTimeout(keepRefreshing, 500);
}

function refuseToken(why) {
  Object.assign(page, { token: "", refusal: why });
  withStorage((storage) => storage.removeItem("token"));
  showState("Locked", "", why);
  $("token").select();
}

function tryToken(typed) {
  const token = typed.replace(/[^!-~]/g, "");
  page.tries++;
  if (!token) return refuseToken("Enter the token first.");
  if (token.length > MAX_TOKEN) return refuseToken(`That is too long: a token has at most ${MAX_TOKEN} characters.`);
  Object.assign(page, { token, refusal: "" });
  withStorage((storage) => storage.setItem("token", token));
  showState("Locked", "", "");
}

$("search").addEventListener("input", () => {
  page.rows = PAGE_ROWS;
  showMembers();
});
$("more").addEventListener("click", () => {
  page.rows += PAGE_ROWS;
  showMembers();
});
$("login").addEventListener("submit", (event) => {
  event.preventDefault();
  tryToken($("token").value);
});
withStorage((storage) => { page.token = (storage.getItem("token") ?? "").slice(0, MAX_TOKEN); });
keepRefreshing();
