// The interactive drawing and the search. It runs in one module with explain.js.

document.body.classList.add("has-script");
const byId = (id) => document.getElementById(id);
const css = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const figures = [...document.querySelectorAll("figure")];
const MOST_MATCHES = 12;
const LARGEST_FIT = 1.5;
let shown = -1;

const cy = cytoscape({
  container: byId("canvas"),
  userZoomingEnabled: false, // or the wheel could not scroll past the drawing
  boxSelectionEnabled: false,
  autounselectify: true,
  autoungrabify: true, // a gene dragged out of its circle would seem to leave its cyst
  style: Object.entries({
    node: { width: "data(width)", height: "data(height)", "z-index-compare": "manual", "z-index": 2 },
    ".box": {
      shape: "round-rectangle", "corner-radius": 9, "background-color": "#fff",
      "border-width": 1, "border-color": css("quiet"),
      label: "data(label)", color: css("ink"), "text-valign": "center",
      "font-size": 12, "font-family": css("drawing-font"),
    },
    ".group": { shape: "rectangle", "background-color": css("group") },
    ".chosen": {
      "background-color": css("chosen"), "border-width": 2.5, "border-color": css("ink"),
      "font-size": 17, "font-weight": "bold",
    },
    ".cyst": {
      "background-color": css("cyst"), "border-width": 1.5, "border-color": css("cyst-line"),
      events: "no", "z-index": 0,
    },
    edge: {
      width: 1.6, "line-color": "data(colour)", "curve-style": "straight",
      events: "no", "z-index-compare": "manual", "z-index": 1,
    },
    ".dashed": { "line-style": "dashed", "line-dash-pattern": (edge) => edge.data("dashes") },
    "node.picked": { "outline-width": 3, "outline-offset": 3, "outline-color": css("blue") },
    "edge.faded": { opacity: 0.2 },
  }).map(([selector, style]) => ({ selector, style })),
});

function showDrawing(at) {
  if (at === shown) return;
  shown = byId("component").selectedIndex = at;
  const { nodes, links, cysts } = data.drawings[at];
  cy.elements().remove();
  cy.add([
    ...cysts.map(([x, y, radius]) => ({
      data: { width: 2 * radius, height: 2 * radius },
      position: { x, y },
      classes: "cyst",
    })),
    ...nodes.map(({ label, width, height, x, y, count, chosen }, node) => ({
      data: { id: `n${node}`, node, label, width, height },
      position: { x, y },
      classes: `box ${count > 1 ? "group" : ""} ${chosen ? "chosen" : ""}`,
    })),
    ...links.map(([one, other, shade]) => {
      const { colour, dashes } = data.shades[shade];
      const ends = { source: `n${one}`, target: `n${other}` };
      return { data: { ...ends, colour, dashes }, classes: dashes.length ? "dashed" : "" };
    }),
  ]);
  figures.forEach((figure, other) => figure.classList.toggle("shown", other === at));
  byId("caption").textContent = figures[at].querySelector("figcaption > span").textContent;
  fit();
}

function fit() {
  cy.resize().fit(undefined, 12);
  if (cy.zoom() > LARGEST_FIT) cy.zoom(LARGEST_FIT).center();
}

function zoom(factor) {
  const picked = cy.$("node.picked");
  const middle = { x: cy.width() / 2, y: cy.height() / 2 };
  const renderedPosition = picked.length ? picked.renderedPosition() : middle;
  cy.zoom({ level: cy.zoom() * factor, renderedPosition });
}

function pick(place, explanation) {
  cy.elements().removeClass("picked faded");
  if (place) {
    showDrawing(place.drawing);
    const node = cy.$id(`n${place.node}`).addClass("picked");
    if (!node.hasClass("chosen")) cy.edges().not(node.connectedEdges()).addClass("faded");
    const { x, y } = node.renderedPosition();
    if (x < 0 || y < 0 || x > cy.width() || y > cy.height()) cy.center(node);
  }
  byId("why").replaceChildren(...explanation);
  byId("why").parentElement.scrollTop = 0;
}

const pickGene = (gene) => pick(places.get(gene), explainGene(gene));

function pickComponent(at) {
  const drawing = data.drawings[at];
  const first = !data.direct && data.choices.find((choice) => choice.component === drawing.number);
  showDrawing(at);
  pickGene(first ? first.gene : drawing.hub);
  cy.edges().removeClass("faded");
}

const searchable = [...new Set([...choices.keys(), ...places.keys(), ...data.otherGenes])];

function search(typed) {
  const wanted = typed.trim().toLowerCase();
  if (!wanted) return byId("matches").replaceChildren();
  const closeness = (gene) =>
    gene === typed.trim() ? 0 : gene.toLowerCase() === wanted ? 1 : 2 + gene.toLowerCase().indexOf(wanted);
  const found = searchable
    .filter((gene) => gene.toLowerCase().includes(wanted))
    .sort((one, other) => closeness(one) - closeness(other));
  const more = found.length > MOST_MATCHES ? ` and ${number(found.length - MOST_MATCHES)} more` : "";
  const none = data.allNamed ? "No gene has that name." : "No match, but this page cannot name every gene.";
  byId("matches").replaceChildren(...geneButtons(found.slice(0, MOST_MATCHES)), found.length ? more : none);
  if (found.length) pickGene(found[0]);
}

cy.on("tap", ".box", ({ target }) => {
  const place = { drawing: shown, node: target.data("node") };
  const { count, genes } = data.drawings[shown].nodes[place.node];
  if (data.direct && choices.has(genes[0])) pickGene(genes[0]);
  else pick(place, count > 1 ? explainGroup(place) : explainGene(genes[0]));
});
cy.on("mouseover mouseout", ".box", ({ type }) => {
  byId("canvas").style.cursor = type === "mouseover" ? "pointer" : "";
});
cy.on("tap", ({ target }) => target === cy && cy.edges().removeClass("faded"));
byId("component").onchange = ({ target }) => pickComponent(target.selectedIndex);
byId("search").oninput = ({ target }) => search(target.value);
byId("zoom-in").onclick = () => zoom(1.4);
byId("zoom-out").onclick = () => zoom(1 / 1.4);
byId("fit").onclick = fit;
addEventListener("resize", fit);
addEventListener("click", ({ target }) => {
  const figure = target.closest("figure");
  const gene = target.dataset.gene ?? data.choices[target.dataset.choice]?.gene;
  if (figure) pickComponent(figures.indexOf(figure));
  else if (gene !== undefined) pickGene(gene);
  else return;
  byId("explorer").scrollIntoView({ block: "nearest" });
});
// A printed plan must name every gene.
addEventListener("beforeprint", () =>
  document.querySelectorAll("#more-genes, .more").forEach((more) => more.setAttribute("open", "")),
);

pickComponent(0);
