// Follows new commits. The page asks for itself again, the server answers when
// there is news, and only what differs is changed: focus, scrolling, open
// details and half-filled forms stay as they are.

const main = document.querySelector("main");
const dateFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Says what only the browser knows: the local time, and the server's address. @param {Element} root */
function localise(root) {
  for (const time of root.querySelectorAll("time")) time.textContent = dateFormat.format(new Date(time.dateTime));
  for (const place of root.querySelectorAll("[data-server]")) place.textContent = document.baseURI.replace(/\/$/, "");
}

/** Nodes of one kind can stand for each other. @param {Node} node @returns {string} */
function kindOf(node) {
  return `${node.nodeName}#${node instanceof Element ? (node.getAttribute("id") ?? "") : ""}`;
}

/** Makes a node like its counterpart in the fresh page. @param {Node} old @param {Node} fresh */
function morph(old, fresh) {
  if (!(old instanceof Element)) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.matches("form:is([data-touched], :focus-within)")) return;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  const spare = new Map();
  for (const child of old.childNodes) {
    if (!spare.has(kindOf(child))) spare.set(kindOf(child), []);
    spare.get(kindOf(child)).push(child);
  }
  const pairs = [...fresh.childNodes].map((child) => [spare.get(kindOf(child))?.shift(), child]);
  for (const child of [...spare.values()].flat()) child.remove();
  pairs.forEach(([kept, child], i) => {
    if (old.childNodes[i] !== (kept ?? child)) old.insertBefore(kept ?? child, old.childNodes[i] ?? null);
    if (kept) morph(kept, child);
  });
}

/** @param {Document} page */
function show(page) {
  const fresh = page.querySelector("main");
  const focused = document.activeElement;
  const isNews = fresh.dataset.version !== main.dataset.version;
  // The first model takes the place of the welcome, but not while its form is in use.
  if (document.querySelector("#upload[data-touched]") && !page.getElementById("upload")) {
    main.dataset.version = fresh.dataset.version;
    return;
  }
  localise(fresh);
  morph(main, fresh);
  document.title = page.title;
  // An element loses the focus when it is moved.
  if (document.activeElement !== focused) (focused.isConnected ? focused : main).focus({ preventScroll: true });
  if (isNews) document.getElementById("news").textContent = main.dataset.news ?? "The page has been updated.";
}

/**
 * Waits for a version other than the one seen. A hidden tab gives up its connection, of which a browser has few.
 * @param {string} seen @returns {Promise<string>} what went wrong, if anything
 */
async function ask(seen) {
  const waiting = new AbortController();
  document.addEventListener("visibilitychange", () => waiting.abort(), { signal: waiting.signal });
  try {
    const answer = await fetch(location.href, { headers: { "Heatcheck-Seen": seen }, signal: waiting.signal });
    if (!answer.ok && answer.status !== 404) {
      return answer.status === 401 ? "Signed out: reload the page" : "Not up to date: the server is in trouble";
    }
    show(new DOMParser().parseFromString(await answer.text(), "text/html"));
    return "";
  } catch {
    return waiting.signal.aborted ? "" : "Not up to date: no answer from the server";
  } finally {
    waiting.abort();
  }
}

async function follow() {
  for (let failures = 0; main.dataset.version !== undefined; ) {
    if (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    const trouble = await ask(failures ? "" : main.dataset.version);
    failures = trouble ? failures + 1 : 0;
    // Leaving the page fails a request too, so one failure is not worth a word.
    document.getElementById("offline").textContent = failures > 1 ? trouble : "";
    await pause(Math.min(500 * 2 ** failures, 15000));
  }
}

document.addEventListener("input", (event) => event.target.form?.setAttribute("data-touched", ""));
localise(main);
follow();
