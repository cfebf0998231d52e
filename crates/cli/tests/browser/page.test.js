// The page of `pagewood tree --format html`. Its tests run in one process, so that the browsers start only once.

import "./complaints.js";
import "./searching.js";
import "./moving.js";
import "./looking.js";
