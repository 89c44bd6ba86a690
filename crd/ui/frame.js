// Streamlit adds a history entry for every change to the address's parameters, so Back would seem
// to do nothing. Only a change of page should add one.
if (!window.crdHistory) {
  window.crdHistory = history.pushState.bind(history);
  history.pushState = (state, unused, address) => {
    const samePage = new URL(address, location.href).pathname === location.pathname;
    samePage ? history.replaceState(state, unused, address) : window.crdHistory(state, unused, address);
  };
}

// All tabs of a browser share one cookie. Each writes its own value as it is turned to or left, so
// that a reload brings back that tab's work, and a new tab starts from the one last used.
window.crdCookie ??= (() => {
  const others = new BroadcastChannel("crd");
  const secure = location.protocol === "https:" ? "; Secure" : "";
  let mine;
  const write = () => {
    document.cookie = `${mine.name}=${mine.browser}.${mine.tab}; Path=/; SameSite=Strict${secure}`;
  };
  const startAgain = () => {
    mine.tab = "forgotten";
    write();
    location.replace(location.pathname);
  };
  for (const event of ["focus", "pagehide"]) window.addEventListener(event, write);
  others.onmessage = ({ data }) => data === mine.browser && startAgain();
  return (name, browser, tab) => {
    mine = { name, browser, tab };
    write();
    if (tab === "forgotten") {
      others.postMessage(browser);
      startAgain();
    }
  };
})();

// In the sidebar, Tab goes from one control to the next. Shift+Tab still stops at each help icon,
// chosen term and clearing cross, so all stay within reach of the keyboard.
if (!window.crdTab) {
  window.crdTab = ({ key, shiftKey }) => {
    if (key !== "Tab" || shiftKey) return;
    const extras = [...document.querySelectorAll(`[data-testid=stSidebar]
      :is([data-testid=stTooltipIcon] button[aria-label^=Help], [data-tag], button[aria-label^=Clear])`)]
      .filter((each) => each.tabIndex === 0 && each !== document.activeElement);
    extras.forEach((each) => { each.tabIndex = -1; });
    setTimeout(() => extras.forEach((each) => { each.tabIndex = 0; }));
  };
  window.addEventListener("keydown", window.crdTab, true);
}

// On a phone the pages are listed in the sidebar, which would stay open over the one just chosen.
if (!window.crdMenu) {
  window.crdMenu = ({ target }) => {
    if (!target.closest?.("[data-testid=stSidebar] nav a")) return;
    setTimeout(() => document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click());
  };
  window.addEventListener("click", window.crdMenu, true);
}
