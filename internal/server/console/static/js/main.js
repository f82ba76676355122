// Starts the console: signs in, shows the page that the address names, and keeps it fresh.

import { Problem, get, token } from "./lib/api.js";
import { patch } from "./lib/dom.js";
import { Poller } from "./lib/poller.js";
import { Readings } from "./lib/readings.js";
import { alarmsPage } from "./pages/alarms.js";
import { overviewPage } from "./pages/overview.js";
import { signInPage } from "./pages/signin.js";
import { slicePage } from "./pages/slice.js";
import { banners } from "./shell/banners.js";
import { demoBar } from "./shell/demo.js";
import { header } from "./shell/header.js";
import { applyTheme } from "./shell/theme.js";
import { toast } from "./shell/toast.js";

const main = document.getElementById("page");
const poller = new Poller(load);

/** The page on show: its element, and optionally load(signal) and close(). */
let page;

/** What every page shares. */
const app = {
  session: undefined,
  readings: undefined,
  summary: undefined,
  freeze: undefined,
  demo: undefined,
  /** Why the last load failed, if it did. */
  trouble: undefined,
  updatedAt: undefined,

  get canWrite() {
    return this.session?.role === "write";
  },
  refresh: () => poller.now(),

  /** Waits for a button's request, and shows its result or its failure. */
  async act(pending) {
    try {
      await pending;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      toast(error.detail);
    }
    app.refresh();
  },

  /** Removes what the page shows, and leaves for the overview. No load runs meanwhile, as it might find the thing gone. */
  async removeShown(remove) {
    poller.stop();
    try {
      await remove();
    } catch (error) {
      app.refresh();
      throw error;
    }
    history.replaceState(null, "", "#/");
    navigate();
  },

  signOut(reason) {
    poller.stop();
    token.clear();
    app.session = app.readings = app.summary = app.freeze = app.demo = app.trouble = app.updatedAt = undefined;
    document.querySelector("dialog")?.close();
    show(signInPage(app, reason));
    renderShell();
    main.querySelector("input").focus();
  },
};

async function load(signal) {
  try {
    if (!app.session) start(await get("session", {}, signal));
    [app.summary, app.freeze, app.demo] = await Promise.all([
      get("summary", {}, signal),
      get("freeze", {}, signal),
      app.session.demo && get("demo", {}, signal),
      page.load(signal),
    ]);
    page.showSummary?.(app.summary);
    app.trouble = undefined;
    app.updatedAt = Date.now();
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof Problem)) throw error;
    if (error.status === 401 || error.status === 403) return app.signOut(token.get() && error.detail);
    app.trouble = error;
  }
  renderShell();
}

function start(session) {
  app.session = session;
  poller.intervalMs = Math.min(Math.max(session.decisionEpochSeconds * 1000, 500), 2000);
  app.readings = new Readings(Math.max(3 * poller.intervalMs, 3000));
  route();
}

function route() {
  const { pathname, searchParams } = new URL(location.hash.replace(/^#[/\\]*/, "/") || "/", location.origin);
  const [, section, id] = pathname.split("/");
  if (section === "slices" && id) show(slicePage(app, decoded(id)));
  else if (section === "alarms") show(alarmsPage(app));
  else show(overviewPage(app, searchParams));
  renderShell();
}

function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function show(next) {
  page?.close?.();
  page = next;
  main.replaceChildren(page.element);
}

function renderShell() {
  patch(document.getElementById("header"), header(app, page?.section));
  patch(document.getElementById("demo"), demoBar(app));
  patch(document.getElementById("banners"), banners(app));
  main.classList.toggle("stale", Boolean(app.trouble));
}

function navigate() {
  if (!app.session) return;
  document.querySelector("dialog")?.close();
  route();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  app.refresh();
}

addEventListener("hashchange", navigate);
applyTheme();
renderShell();
app.refresh();
