// Streamlit adds a history entry for every change to the address's parameters, so Back would seem
// to do nothing. Only a change of page should add one.
if (!window.crdHistory) {
  window.crdHistory = history.pushState.bind(history);
  history.pushState = (state, unused, address) => {
    const samePage = new URL(address, location.href).pathname === location.pathname;
    samePage ? history.replaceState(state, unused, address) : window.crdHistory(state, unused, address);
  };
}
