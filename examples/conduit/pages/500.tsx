import { definePage } from "wirebind";
import { DeadEnd } from "../components/dead-end.tsx";

export default definePage({ title: "Error", render: () => <DeadEnd title="Something went wrong on our side" /> });
