// VS Code finds markup in strings that look plain. These keep names and paths from being read as such.

/** Notifications turn `[label](command:...)` into a link. */
export function inNotification(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}

/** Labels of lists and tests turn `$(name)` into an icon. */
export function inLabel(text: string): string {
  return text.replaceAll("$(", "$\u200b(");
}
