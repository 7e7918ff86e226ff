// Starts the page.

import { startAccount } from "./page/account.js";
import { $ } from "./page/dom.js";
import { showMyNames } from "./page/my-names.js";
import { startOutcomes } from "./page/outcome.js";
import { showFailure } from "./page/results.js";
import { searchAgain, startSearch } from "./page/search.js";
import { loadSite, site } from "./page/site.js";
import { loadWords } from "./page/words.js";

const refresh = () => Promise.all([searchAgain(), showMyNames()]);

const [error, hasWords] = await Promise.all([loadSite(), loadWords()]);
$("no-words").hidden = hasWords;
document.querySelector("main").hidden = !hasWords;
if (hasWords && error) {
  $("search").hidden = true;
  showFailure(error);
} else if (hasWords) {
  if (site.kind === "zone") startAccount(refresh);
  startOutcomes();
  startSearch(refresh);
  addEventListener("popstate", showMyNames);
}
