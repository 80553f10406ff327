window.MathJax = {
  // Without these two packages a fault in the TeX is an error, which the tests can find.
  tex: { packages: { "[-]": ["noerrors", "noundefined"] } },
  // Hidden slides cannot be measured, so the size of the maths is set in deck.css.
  svg: { fontCache: "none", matchFontHeight: false },
  // The speaker's window has none of our styles, and would show the assistive copy of each formula too.
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
  startup: {
    pageReady: async () => {
      await MathJax.startup.defaultPageReady();
      await Reveal.initialize({
        width: 1280,
        height: 720,
        margin: 0.02,
        maxScale: 4,
        center: false,
        controls: false,
        hash: true,
        slideNumber: "c/t",
        transition: "none",
        backgroundTransition: "none",
        plugins: [RevealNotes],
      });
    },
  },
};
