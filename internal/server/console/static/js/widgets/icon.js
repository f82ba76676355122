// Each status has a shape of its own, so that none depends on colour.

const circle = "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5Z";
const paths = {
  check: `${circle}M5.4 8.2l1.8 1.8 3.4-3.7`,
  cross: `${circle}M5.9 5.9l4.2 4.2m0-4.2-4.2 4.2`,
  question: `${circle}M6.3 6.4a1.75 1.75 0 1 1 2.6 1.5c-.6.3-.9.6-.9 1.1M8 11.2v.1`,
  info: `${circle}M8 7.4v3.8M8 4.9V5`,
  pause: `${circle}M6.5 5.8v4.4m3-4.4v4.4`,
  warning: "M8 2.2 14.5 13.5h-13ZM8 6.5v3M8 11.4v.1",
  stop: "M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4ZM5.25 8h5.5",
  lock: "M3.5 7.25h9v6.5h-9ZM5.5 7.25V5a2.5 2.5 0 0 1 5 0v2.25",
  pin: "M5.5 2h5M6.5 2v4L4 9.5h8L9.5 6V2M8 9.5V14",
  dot: "M8 6.5a1.5 1.5 0 1 0 0 3 1.5 1.5 0 0 0 0-3ZM8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5ZM8 8v.1",
  theme: `${circle}M8 1.75v12.5M9.2 2.5v11M10.4 2.8v10.4M11.6 3.5v9M12.8 4.5v7`,
  plus: "M8 3v10M3 8h10",
};

export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", paths[name]);
  svg.append(path);
  return svg;
}
