import { definePage } from "wirebind";
import { boundList } from "../view-pages/_bound-list.js";
import { live } from "./_board.jsx";

export default definePage({ ...live, render: boundList });
