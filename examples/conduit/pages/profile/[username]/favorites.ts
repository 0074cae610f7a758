import { profilePage } from "../_page.tsx";

export default profilePage("favorites");
