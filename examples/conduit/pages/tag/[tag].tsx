import { definePage } from "wirebind";
import { Home } from "../../components/home.tsx";

export default definePage({
  mount: ({ tag }) => String(tag).toLowerCase(),
  title: (tag) => `#${tag}`,
  render: (tag, _$, { identity }) => <Home source={{ kind: "tag", of: tag }} isSignedIn={!!identity.user} />,
});
