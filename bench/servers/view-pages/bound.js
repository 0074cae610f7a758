import { definePage } from "wirebind";
import { boundList } from "./_bound-list.js";
import { live } from "./_list.jsx";

export default definePage({ ...live, render: boundList });
