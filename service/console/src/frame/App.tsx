import { useEffect, useErrorBoundary } from "preact/hooks";
import { unanswered } from "../state/alarms";
import { path } from "../state/route";
import { me, openingProblem, site } from "../state/session";
import { hide, toasts } from "../state/toasts";
import { Banner } from "./Banner";
import { FirstSteps } from "./FirstSteps";
import { Login } from "./Login";
import { TopBar } from "./TopBar";
import { findView, type View } from "./views";

export function App() {
  if (me.value === null) {
    return (
      <main class="centred">
        <p class="note">{openingProblem.value?.message ?? "Connecting…"}</p>
      </main>
    );
  }
  if (site.value !== null) return <Console />;
  return (
    <>
      <Banner />
      <Login />
    </>
  );
}

function Console() {
  const { area, view } = findView(path.value);
  const bare = site.value?.sections === 0 && area.views.length === 1;
  return (
    <>
      <Title />
      <TopBar area={area} />
      <Banner />
      <main>
        <h1 class="unseen">{view.title}</h1>
        {area.views.length > 1 && (
          <nav class="subviews" aria-label={area.title}>
            {area.views.map((it) => (
              <a
                key={it.path}
                href={`#/${it.path}`}
                aria-current={it === view ? "page" : undefined}
              >
                {it.title}
              </a>
            ))}
          </nav>
        )}
        {bare ? <FirstSteps /> : <Guarded key={view.path} view={view} />}
      </main>
      <Toasts />
    </>
  );
}

/** A view that fails says so. Left alone it would freeze, and go on looking like the present. */
function Guarded({ view }: { view: View }) {
  const [error] = useErrorBoundary((thrown) => reportError(thrown));
  if (!error) return <view.Page />;
  return (
    <p class="note bad" role="alert">
      This view failed: {String(error)}. Reload the page.
    </p>
  );
}

/** The tab's title counts the alarms that wait, for whoever works in another window. */
function Title() {
  const waiting = unanswered.value.length;
  const title = `${waiting ? `(${waiting}) ` : ""}${site.value?.name} · roadrisk`;
  useEffect(() => {
    document.title = title;
    return () => {
      document.title = "roadrisk";
    };
  }, [title]);
  return null;
}

function Toasts() {
  return (
    <div class="toasts" role="status">
      {toasts.value.map((toast, index) => (
        <p key={index} class={toast.failed ? "failed" : undefined}>
          {toast.text}
          {toast.undo && (
            <button
              type="button"
              onClick={() => {
                hide(toast);
                toast.undo?.();
              }}
            >
              Undo
            </button>
          )}
        </p>
      ))}
    </div>
  );
}
