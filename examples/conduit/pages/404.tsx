import { definePage } from "wirebind";
import { DeadEnd } from "../components/dead-end.tsx";

export default definePage({ title: "Not found", render: () => <DeadEnd title="There is no such page" /> });
