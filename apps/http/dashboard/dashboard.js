"use strict";
// Names and tags come from other machines. They reach the page only as text nodes, through make().

const PAGE_ROWS = 200;
const MAX_ALERTS = 20;
const $ = (id) => document.getElementById(id);
const page = { members: [], selfId: "", rows: PAGE_ROWS, view: "", token: sessionStorage.token };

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
const nameOf = (member) => visible(member.name);
const namesOf = (members) => members.map(nameOf).join(", ");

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
  $("self").textContent = nameOf(status);
}

// Only the rows asked for are in the page, so that its cost does not grow with the cluster.
function showMembers() {
  const words = $("search").value.toLowerCase().split(/\s+/);
  const found = page.members.filter((each) => words.every((word) => each.text.includes(word)));
  $("members").replaceChildren(...found.slice(0, page.rows).map((each) =>
    make("tr", each.id === page.selfId ? "self" : "",
         make("td", "", nameOf(each)), make("td", "", each.address),
         make("td", "", ...each.pairs.map((pair) => make("span", "tag", pair))))));
  $("shown").textContent = `${found.length} of ${page.members.length}`;
  $("more").hidden = found.length <= page.rows;
}

function takeView(view) {
  const order = new Intl.Collator(undefined, { numeric: true });
  page.members = view.members.map((each) => {
    const pairs = Object.entries(each.tags).map(([key, value]) => visible(`${key}=${value}`));
    const text = [nameOf(each), each.address, ...pairs].join(" ").toLowerCase();
    return { ...each, pairs, text };
  }).sort((x, y) => order.compare(x.name, y.name));
  showMembers();
}

function showEdges({ observers, subjects: all }) {
  // A server may watch hundreds. Those in trouble come first.
  const subjects = all.toSorted((x, y) => (x.edge === "healthy") - (y.edge === "healthy")).slice(0, 32);
  const height = 30 + 19 * Math.max(observers.length, subjects.length, 2);
  const middle = height / 2 + 10;
  const rowOf = (i, list) => middle + 19 * (i - (list.length - 1) / 2);
  const label = (member, x, y, anchor) => {
    const name = [...nameOf(member)];
    return draw("text", { x, y, "text-anchor": anchor }, draw("title", {}, member.address),
                name.length > 20 ? name.slice(0, 19).join("") + "…" : name.join(""));
  };
  const curve = (x, y, kind) =>
    draw("path", { class: kind, d: `M280 ${middle}C${(280 + x) / 2} ${middle} ${(280 + x) / 2} ${y} ${x} ${y}` });
  const note = (edge) => edge.edge !== "healthy" ? edge.edge
    : edge.round_trip_ms === null ? "" : edge.round_trip_ms.toFixed(2) + " ms";
  $("edges").setAttribute("viewBox", `0 0 640 ${height}`);
  $("edges").replaceChildren(
    draw("text", { class: "faint", x: 150, y: 8, "text-anchor": "end" }, "Observers"),
    draw("text", { class: "faint", x: 410, y: 8 }, "Subjects"),
    draw("text", { class: "faint", x: 638, y: 8, "text-anchor": "end" }, "Round trip"),
    ...observers.flatMap((each, i) => [
      curve(156, rowOf(i, observers), "observer"), label(each, 150, rowOf(i, observers), "end")]),
    ...subjects.flatMap((each, i) => [
      curve(404, rowOf(i, subjects), each.edge), label(each, 410, rowOf(i, subjects), "start"),
      draw("text", { class: "faint", x: 638, y: rowOf(i, subjects), "text-anchor": "end" }, note(each))]),
    draw("circle", { cx: 280, cy: middle, r: 9 }));
}

function showPending({ pending }) {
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
  $("pending").replaceChildren(...(items.length ? items : [make("li", "faint", "None")]));
}

function causeOf(gone) {
  const causes = [];
  if (gone.sick) causes.push("its health check failed");
  if (gone.replaced) causes.push("another process took its address");
  if (gone.reporters.length) causes.push("reported by " + namesOf(gone.reporters));
  return causes.join("; ");
}

function showTimeline({ changes }) {
  $("timeline").replaceChildren(...changes.map((change) => {
    const rest = (list) => change.counts[list] > change[list].length
      ? ` and ${change.counts[list] - change[list].length} more` : "";
    return make("li", change.removed.some((gone) => gone.reason === "failed") ? "loss" : "",
      make("strong", "", `Epoch ${change.epoch} `),
      make("span", "faint", `${new Date(change.unix_ms).toLocaleString()}, size ${change.size}`),
      ...change.removed.map((gone) => make("div", "", make("span", gone.reason, gone.reason), " ",
        nameOf(gone), " ", make("span", "faint", causeOf(gone)))),
      rest("removed"),
      ...["joined", "updated"].filter((list) => change[list].length).map((list) =>
        make("div", "", make("span", list, list), " ", namesOf(change[list]) + rest(list))));
  }));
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
    takeView(view);
    showTimeline(history);
    page.view = named;
  }
  showSummary(status);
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
  await refresh().catch((error) => { problem = error; });
  const needsToken = problem?.status === 401;
  $("login").hidden = !needsToken;
  document.body.classList.toggle("stale", Boolean(problem));
  if (needsToken) {
    showState("Locked", "", page.token ? "That is not the agent's token." : "");
  } else if (problem) {
    const since = page.heardAt ? ` This is what it said at ${page.heardAt.toLocaleTimeString()}.` : "";
    showState("Agent lost", "bad", `The agent does not answer.${since} Trying again.`);
  }
  setTimeout(keepRefreshing, 500);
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
  page.token = sessionStorage.token = $("token").value.replace(/[^!-~]/g, "");
});
keepRefreshing();
