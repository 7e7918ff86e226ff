// Starts the page.

import { startAccount } from "./page/account.js";
import { $ } from "./page/dom.js";
import { showMyNames } from "./page/my-names.js";
import { showFailure } from "./page/results.js";
import { searchAgain, startSearch } from "./page/search.js";
import { loadSite, site } from "./page/site.js";
import { loadWords } from "./page/words.js";

const refresh = () => Promise.all([searchAgain(), showMyNames()]);

const [error] = await Promise.all([loadSite(), loadWords()]);
document.querySelector("main").hidden = false;
if (error) {
  $("search").hidden = true;
  showFailure(error);
} else {
  if (site.kind === "zone") startAccount(refresh);
  startSearch(refresh);
}
