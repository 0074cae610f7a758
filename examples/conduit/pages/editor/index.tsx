import { definePage } from "wirebind";
import { Editor } from "../../components/editor.tsx";

export default definePage({ title: "New article", render: () => <Editor /> });
