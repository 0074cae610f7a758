-- Made-up content for a new database. These accounts have no password.
INSERT INTO users (id, username, email, bio) VALUES
  (1, 'demo-baker', 'baker@demo.invalid', 'A demo account that writes about bread.'),
  (2, 'demo-walker', 'walker@demo.invalid', 'A demo account that writes about footpaths.'),
  (3, 'demo-guide', 'guide@demo.invalid', 'A demo account that shows you around.');

INSERT INTO articles (id, authorId, createdAt, slug, title, description, body) VALUES
  (1, 2, unixepoch('now', '-9 days'), 'the-long-way-to-the-station', 'The long way to the station',
  'Twenty minutes more, and a heron most mornings.',
'The short way follows the ring road. The long way follows the canal, and I have stopped taking the short one.

> A walk that you repeat becomes a calendar.

In March the towpath is mud. By June the nettles meet in the middle. The heron ignores both.'),

  (2, 1, unixepoch('now', '-5 days'), 'a-loaf-for-a-weekday', 'A loaf for a weekday',
  'Mix it tonight, bake it tomorrow, and knead nothing.',
'Time does the work here, so all you need is a bowl and a pot with a lid.

| ingredient | grams |
| ---------- | ----: |
| flour      |   500 |
| water      |   375 |
| salt       |    10 |
| dry yeast  |     1 |

## The method

1. Stir it all together, cover it and go to bed.
2. In the morning, fold it into a ball and heat the pot.
3. Bake for half an hour with the lid on, then **until it is darker than you think**.'),

  (3, 2, unixepoch('now', '-2 days'), 'what-stays-in-the-rucksack', 'What stays in the rucksack',
  'After years of leaving things out, four are left.',
'Each walk I take out whatever I did not use. These have survived:

- a paper map, which needs no battery
- dry socks
- more water than seems sensible
- the heel of a [weekday loaf](/article/a-loaf-for-a-weekday)'),

  (4, 3, unixepoch('now', '-1 day'), 'open-this-page-twice', 'Open this page twice',
  'A short tour of what is live here.',
'Sign up, and put this article in two windows side by side.

## Things to try

- Write a comment in one. It appears in the other.
- Press the heart. It fills at once, and the count follows everywhere.
- Turn JavaScript off. You can still read, sign in and comment.

## How it works

A method writes to the database, and then says what has changed:

```ts
ctx.invalidate(commentsOn, articleId);
```

Every page that watches those comments gets the difference.');

INSERT INTO tags (articleId, tag) VALUES
  (1, 'walking'), (1, 'habits'), (2, 'bread'), (2, 'recipes'), (2, 'habits'), (3, 'walking'), (3, 'lists'),
  (4, 'wirebind'), (4, 'tour');

INSERT INTO comments (articleId, authorId, createdAt, body) VALUES
  (2, 2, unixepoch('now', '-4 days'), 'It keeps for two days in a rucksack.'),
  (4, 1, unixepoch('now', '-20 hours'), 'This comment came with the demo. Yours will appear above it.');

INSERT INTO favorites (userId, articleId) VALUES (1, 3), (1, 4), (2, 2), (2, 4);
