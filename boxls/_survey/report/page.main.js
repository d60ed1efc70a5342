// The page: its counts, filters, table, details and errors.

// More rows than this at once make sorting slow.
const ROWS_AT_ONCE = 1000;

const byId = (id) => document.getElementById(id);
const survey = JSON.parse(byId("data").textContent);
const findings = survey.findings;
for (const finding of findings) {
  finding.kind = finding.is_single ? "single event" : (finding.verdict ?? "no verdict");
  finding.days = finding.period ?? finding.minimum_period;
  finding.ppm = depthInPpm(finding);
  finding.strength = finding.kind === "no verdict" ? finding.snr : finding.matched_snr;
}

// Folders that all the stars share would only crowd the table.
const folder = findings.reduce((shared, { name }) => {
  while (!name.startsWith(shared)) shared = shared.slice(0, -1).replace(/[^/\\]*$/, "");
  return shared;
}, findings[0]?.name.replace(/[^/\\]*$/, "") ?? "");

const kinds = [...new Set([...KINDS.keys(), ...findings.map((each) => each.kind)])];
const collator = new Intl.Collator("en", { numeric: true });

// `order` is the direction of the first click.
const COLUMNS = [
  { heading: "star", key: (f) => f.name, show: (f) => f.name.slice(folder.length) },
  { heading: "fold", show: thumbnail },
  {
    heading: "verdict",
    key: (f) => kinds.indexOf(f.kind),
    show: (f) => html("span", {}, icon(f.kind), f.kind),
  },
  {
    heading: "period (d)",
    key: (f) => f.days,
    show: (f) => (f.is_single ? f.days && `> ${fixed(f.days, 1)}` : fixed(f.days, 4)),
  },
  {
    heading: "depth",
    key: (f) => f.ppm,
    show: (f) => `${rounded(f.depth, 3)} ${f.depth_unit}`,
    order: -1,
  },
  { heading: "hours", key: (f) => f.duration, show: (f) => fixed(inHours(f.duration), 1) },
  { heading: "S/N", key: (f) => f.strength, show: (f) => fixed(f.strength, 1), order: -1 },
  {
    heading: "false alarm",
    key: (f) => f.false_alarm_probability,
    show: (f) => probability(f.false_alarm_probability),
  },
];

const state = { hidden: new Set(), shown: [], limit: ROWS_AT_ONCE, chosen: null };
const ring = svg("circle", { class: "ring", r: 9 });

function drawCounts() {
  const { candidate, none, error } = survey.counts;
  const singles = findings.filter((each) => each.is_single).length;
  const counts = [
    ["stars", candidate + none + error],
    ["with candidates", candidate],
    ["with none", none],
    ["errors", error],
    ["candidates", findings.length - singles],
    ["single events", singles],
  ];
  byId("counts").append(...definitions(counts.map(([term, count]) => [term, grouped(count)])));
}

function drawFilters() {
  for (const kind of kinds) {
    const count = findings.filter((each) => each.kind === kind).length;
    if (!count) continue;
    const box = html("input", { type: "checkbox", checked: "", value: kind, autocomplete: "off" });
    box.onchange = () => {
      state.hidden[box.checked ? "delete" : "add"](kind);
      update();
    };
    const tally = html("span", { class: "quiet" }, grouped(count));
    byId("kinds").append(html("label", {}, box, icon(kind), `${kind} `, tally));
  }
  byId("name").oninput = update;
}

function drawOverview() {
  const plotted = findings.filter((each) => each.days > 0 && each.ppm > 0);
  const missing = findings.length - plotted.length;
  byId("unplotted").textContent = [
    plotted.some((each) => each.is_single) ? "A single event is at its shortest possible period." : "",
    missing ? `Not plotted, for want of a period or a relative depth: ${grouped(missing)}.` : "",
  ].join(" ").trim();
  if (!plotted.length) return;
  const plot = overviewPlot(plotted, Math.max(byId("overview").clientWidth, 300));
  plot.append(ring);
  byId("overview").replaceChildren(plot);
  for (const finding of plotted) finding.point.onclick = () => reveal(finding);
}

function drawHeadings() {
  for (const column of COLUMNS) {
    column.cell = html("th", { scope: "col" }, column.key ? html("button", {}, column.heading) : column.heading);
    byId("findings").tHead.rows[0].append(column.cell);
    if (!column.key) continue;
    column.cell.onclick = () => {
      const now = { ascending: 1, descending: -1 }[column.cell.getAttribute("aria-sort")];
      sort(column, now ? -now : (column.order ?? 1));
      update();
      byId("scroller").scrollTop = 0;
    };
  }
}

// The sort is stable, so the last order breaks ties. Blanks come last either way.
function sort(column, order) {
  for (const each of COLUMNS) each.cell.removeAttribute("aria-sort");
  column.cell.setAttribute("aria-sort", order > 0 ? "ascending" : "descending");
  findings.sort((first, second) => {
    const [a, b] = [column.key(first), column.key(second)];
    if (a == null || b == null) return (a == null) - (b == null);
    return order * (typeof a === "string" ? collator.compare(a, b) : a - b);
  });
}

function rowOf(finding) {
  if (!finding.row) {
    finding.row = html("tr", {}, ...COLUMNS.map((column) => html("td", {}, column.show(finding))));
    finding.row.cells[0].title = finding.name;
    finding.row.onclick = () => choose(finding);
  }
  return finding.row;
}

function update() {
  const wanted = byId("name").value.trim().toLowerCase();
  const passes = (each) => !state.hidden.has(each.kind) && each.name.toLowerCase().includes(wanted);
  state.shown = findings.filter(passes);
  for (const each of findings) each.point?.setAttribute("display", passes(each) ? "inline" : "none");
  byId("findings").tBodies[0].replaceChildren(...state.shown.slice(0, state.limit).map(rowOf));
  byId("more").hidden = state.shown.length <= state.limit;
  byId("shown").textContent = `${grouped(state.shown.length)} of ${grouped(findings.length)} pass the filters.`;
  choose(state.shown.includes(state.chosen) ? state.chosen : state.shown[0]);
}

function reveal(finding) {
  const index = state.shown.indexOf(finding);
  if (index >= state.limit) {
    state.limit = index + ROWS_AT_ONCE;
    update();
  }
  choose(finding);
  finding.row.scrollIntoView({ block: "nearest" });
}

function choose(finding) {
  state.chosen?.row.removeAttribute("aria-current");
  state.chosen = finding;
  ring.setAttribute("display", finding?.point ? "inline" : "none");
  if (!finding) {
    const words = findings.length ? "Nothing passes the filters." : "There are no candidates or single events.";
    byId("detail").replaceChildren(html("p", {}, words));
    return;
  }
  rowOf(finding).setAttribute("aria-current", "true");
  if (finding.point) ring.setAttribute("transform", finding.point.getAttribute("transform"));
  byId("detail").replaceChildren(...details(finding).filter(Boolean));
}

function details(f) {
  const checks = (flagged) =>
    (f.checks ?? [])
      .filter((check) => check[1] === flagged)
      .map(([name, , words]) => html("li", {}, html("b", {}, name.replaceAll("_", " ")), `: ${words}`));
  const [doubts, passed] = [checks(true), checks(false)];
  const clock = `${f.time_format ?? ""} ${f.time_scale ?? ""}`.trim();
  const values = [
    ["period", measured(f.period, f.period_err, "d")],
    ["shortest period", f.minimum_period && `${rounded(f.minimum_period, 3)} d`],
    ["mid-transit", measured(f.transit_time, f.transit_time_err, f.time_scale ? clock.toUpperCase() : clock)],
    ["duration", measured(inHours(f.duration), inHours(f.duration_err), "h")],
    ["depth", measured(f.depth, f.depth_err, f.depth_unit)],
    ["matched S/N", fixed(f.matched_snr, 1)],
    ["white, pink S/N", f.snr != null && `${fixed(f.snr, 1)}, ${fixed(f.pink_snr, 1)}`],
    ["false alarm", probability(f.false_alarm_probability)],
    ["transits", rounded(f.n_transits, 9)],
    ["radius ratio", rounded(f.radius_ratio, 3)],
    ["a / R*", rounded(f.scaled_semimajor_axis, 3)],
    ["stellar density", f.stellar_density && `${rounded(f.stellar_density, 2)} solar`],
  ];
  const place = `${f.is_single ? "event" : "signal"} ${f.number} of this star`;
  return [
    html("h2", {}, f.name),
    html("p", {}, icon(f.kind), f.kind, html("span", { class: "quiet" }, ` · ${place}`)),
    f.fold ? foldPlot(f) : html("p", { class: "quiet" }, "The store holds no fold of this signal."),
    f.checks && html("h3", {}, doubts.length ? "Flagged checks" : "No check is flagged"),
    html("ul", { class: "flagged" }, ...doubts),
    f.message && html("h3", {}, "Warnings"),
    f.message && html("ul", {}, ...f.message.split(" | ").map((words) => html("li", {}, words))),
    html("dl", {}, ...definitions(values)),
    passed.length &&
      html("details", {}, html("summary", {}, counted(passed.length, "other check")), html("ul", {}, ...passed)),
  ];
}

function drawErrors() {
  byId("errors").hidden = !survey.errors.length;
  for (const [cause, names] of survey.errors) {
    const summary = html("summary", {}, html("b", {}, counted(names.length, "star")), ` ${cause}`);
    const group = html("details", {}, summary, html("p", { class: "quiet" }, names.join("\n")));
    group.open = names.length <= 3;
    byId("errors").append(group);
  }
}

function drawFooter() {
  const versions = Object.entries(survey.versions).map(([name, n]) => `${name} (${counted(n, "star")})`);
  const settings = Object.entries(survey.settings).map(([name, value]) => `${name} = ${value}`);
  const isOld = findings.some((each) => each.kind === "no verdict");
  document.querySelector("footer").append(
    html("p", {}, versions.length && `Searched by boxls ${versions.join(", ")}.`),
    html("p", {}, `Settings: ${settings.join("; ") || "the defaults"}.`),
    html("p", {}, `S/N is the matched filter's${isOld ? ", or the white one where there is no verdict" : ""}.`),
  );
}

byId("more").onclick = () => {
  state.limit += ROWS_AT_ONCE;
  update();
};
document.onkeydown = (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const next = step && state.shown[state.shown.indexOf(state.chosen) + step];
  if (!next) return;
  event.preventDefault();
  reveal(next);
};
window.onresize = () => {
  drawOverview();
  update();
};

drawCounts();
drawFilters();
drawHeadings();
drawErrors();
drawFooter();
drawOverview();
// Planet-like first, and the strongest of each verdict first.
for (const heading of ["S/N", "verdict"]) {
  const column = COLUMNS.find((each) => each.heading === heading);
  sort(column, column.order ?? 1);
}
update();
