import { defineMethod, definePage, redirect, stateless } from "wirebind";
import { requireUser, signOut, signOutElsewhere } from "../../auth/identity.ts";
import { hashPassword } from "../../auth/passwords.ts";
import { checkUnique } from "../../auth/unique.ts";
import { profileUrl } from "../../components/byline.tsx";
import { Errors, Input, TextArea } from "../../components/form.tsx";
import { updateUser } from "../../db/users.ts";
import { Settings } from "../../fields.ts";
import { articleById, commentsOn, feedPage, profileById } from "../../queries.ts";

const save = defineMethod(
  "save",
  async (_state: object, { value }, ctx) => {
    const hash = value.password ? await hashPassword(value.password) : null;
    // After the wait, in which this session may have been ended.
    const user = requireUser(ctx);
    checkUnique(value, user.id);
    updateUser({ ...value, id: user.id }, hash);
    if (hash) signOutElsewhere(ctx, user);
    // The name and the picture stand beside all that the user has written.
    ctx.invalidate(profileById, user.id);
    ctx.invalidate(feedPage);
    ctx.invalidate(articleById);
    ctx.invalidate(commentsOn);
    ctx.flash.put("info", "Your settings are saved.");
    return redirect(profileUrl(value));
  },
  { schema: Settings },
);

/** A plain post and not a call, so that it holds even if the socket is down and the tab is closed next. */
const logout = stateless((_params, ctx) => {
  signOut(ctx, requireUser(ctx));
  return redirect("/");
});

export default definePage({
  title: "Settings",
  initialState: (ctx) => ({ user: requireUser(ctx) }),
  methods: [save],
  actions: { logout },
  view: ({ user }) => (
    <div class="container slim stack">
      <h1>Your Settings</h1>
      <form class="stack" onSubmit={save}>
        <Errors />
        <Input
          label="Address of your picture"
          name="image"
          type="url"
          defaultValue={user.image}
          placeholder="https://"
        />
        <Input label="Username" name="username" defaultValue={user.username} autocomplete="nickname" required />
        <TextArea label="Bio" name="bio" rows={4} defaultValue={user.bio} />
        <Input label="Email" name="email" type="email" defaultValue={user.email} autocomplete="username" required />
        <Input label="New password, if you want one" name="password" type="password" autocomplete="new-password" />
        <button type="submit" class="btn btn-primary">
          Update Settings
        </button>
      </form>
      <hr />
      <form method="post" action="/settings/logout">
        <button type="submit" class="btn btn-outline-danger">
          Or click here to logout.
        </button>
      </form>
    </div>
  ),
});
