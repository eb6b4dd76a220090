import { useState } from 'preact/hooks';
import { Segments } from './ui/controls.tsx';

const KEY = 'rowcause.theme';

const chosenTheme = (): string => localStorage.getItem(KEY) ?? 'auto';

export function applyTheme(): void {
  document.documentElement.dataset.theme = chosenTheme();
}

export function ThemeSwitch() {
  const [theme, setTheme] = useState(chosenTheme);
  function choose(next: string): void {
    localStorage.setItem(KEY, next);
    applyTheme();
    setTheme(next);
  }
  const options = { auto: 'Auto', light: 'Light', dark: 'Dark' };
  return <Segments label="Theme" options={options} value={theme} onChange={choose} />;
}
