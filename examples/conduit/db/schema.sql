-- AUTOINCREMENT, so that the id in an open page never comes to mean another row.
CREATE TABLE users (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  username TEXT NOT NULL UNIQUE COLLATE NOCASE,
  email TEXT NOT NULL UNIQUE COLLATE NOCASE,
  passwordHash TEXT, -- Nobody can sign in to an account without one.
  bio TEXT NOT NULL DEFAULT '',
  image TEXT NOT NULL DEFAULT ''
) STRICT;

CREATE TABLE sessions (
  key TEXT PRIMARY KEY,
  userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  expiresAt INTEGER NOT NULL
) STRICT;

CREATE TABLE articles (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  authorId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  slug TEXT NOT NULL UNIQUE,
  title TEXT NOT NULL,
  description TEXT NOT NULL,
  createdAt INTEGER NOT NULL DEFAULT (unixepoch()),
  body TEXT NOT NULL
) STRICT;
CREATE INDEX articlesByAuthor ON articles (authorId);

CREATE TABLE tags (
  articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
  tag TEXT NOT NULL,
  PRIMARY KEY (articleId, tag)
) STRICT;
CREATE INDEX tagsByName ON tags (tag);

CREATE TABLE comments (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
  authorId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  createdAt INTEGER NOT NULL DEFAULT (unixepoch()),
  body TEXT NOT NULL
) STRICT;
CREATE INDEX commentsByArticle ON comments (articleId);

CREATE TABLE favorites (
  userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
  PRIMARY KEY (userId, articleId)
) STRICT;
CREATE INDEX favoritesByArticle ON favorites (articleId);

CREATE TABLE follows (
  userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  authorId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  PRIMARY KEY (userId, authorId)
) STRICT;
