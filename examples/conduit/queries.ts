// What pages watch. A method writes to the database and invalidates, and every open tab follows.
import { defineQuery } from "wirebind";
import { findArticle, listPopularTags } from "./db/articles.ts";
import { listComments } from "./db/comments.ts";
import { listFavorites } from "./db/favorites.ts";
import { listFeed } from "./db/feeds.ts";
import { listFollowed } from "./db/follows.ts";
import { findProfile } from "./db/users.ts";

// None of these depends on who is reading, so all readers share one load.
export const feedPage = defineQuery("feedPage", listFeed);
export const popularTags = defineQuery("popularTags", listPopularTags);
export const articleById = defineQuery("articleById", findArticle);
export const commentsOn = defineQuery("commentsOn", listComments);
export const profileById = defineQuery("profileById", findProfile);

// What is the reader's own. A guest has no id, and gets empty lists.
export const favoritesOf = defineQuery("favoritesOf", listFavorites);
export const followedBy = defineQuery("followedBy", listFollowed);
