/** The released commits, oldest first. What was written for one is in the folder of its name under `written/`. */
export const RELEASES = ["e9c3410", "fa4d775"];
