import { useState } from 'preact/hooks';
import { signIn } from './api/session.ts';
import { TextField } from './ui/controls.tsx';
import { Notice } from './ui/states.tsx';

export function Brand() {
  return (
    <div class="brand">
      <img src="console/icon.svg" alt="" width="26" height="26" />
      Rowcause
    </div>
  );
}

/** All that is shown without a token. It asks the gateway nothing. */
export function SignIn({ refusal }: { refusal?: string }) {
  const [token, setToken] = useState('');
  return (
    <main class="gate">
      <Brand />
      <form
        class="card stack"
        onSubmit={(event) => {
          event.preventDefault();
          signIn(token.trim());
        }}
      >
        <h1>Sign in</h1>
        <p class="muted">The console is for administrators. To get a token, run this beside the gateway:</p>
        <pre>rowcause token admin</pre>
        {refusal && <Notice tone="bad">{refusal}</Notice>}
        <TextField label="Token" required value={token} onChange={setToken} />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
