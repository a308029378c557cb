import { logIn, me } from "../state/session";
import { Form } from "../widgets/Dialog";

export function Login() {
  return (
    <main class="centred">
      <div class="card login">
        <h1>
          <img src="assets/icon.svg" alt="" width={36} height={36} /> roadrisk
        </h1>
        <p class="soft">
          {me.value?.role
            ? `The role ${me.value.role} may not use the console. Log in as someone else.`
            : "Log in to see the network and its alarms."}
        </p>
        <Form submit="Log in" onSubmit={(field) => logIn(field("name"), field("password"))}>
          <label>
            Name
            <input name="name" autocomplete="username" required />
          </label>
          <label>
            Password
            <input name="password" type="password" autocomplete="current-password" required />
          </label>
        </Form>
      </div>
    </main>
  );
}
