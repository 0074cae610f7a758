// The features that every app has. Importing this file installs them.

import { install } from "../core/runtime/feature.ts";
import { cookies } from "../features/cookies/cookies.ts";
import { navigation } from "../features/navigation/navigation.ts";
import { presence } from "../features/presence/tracking.ts";
import { queries } from "../features/queries/queries.ts";
import { uploads } from "../features/uploads/uploads.ts";
import { views } from "../features/views/views.ts";
import "../core/instance/builtins.ts";
// A declaration file keeps only a bare import, and these bring the types that features add.
import "../features/cookies/cookies.ts";
import "../features/presence/tracking.ts";
import "../features/queries/queries.ts";
import "../features/uploads/uploads.ts";
import "../features/views/views.ts";

for (const feature of [presence, uploads, navigation, views, queries, cookies]) install(feature);
