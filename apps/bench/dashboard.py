"""How the dashboard's speed depends on the size of the view."""
import json
import random

from agent_costs import agent, call
from browser import open_browser
from figures import Effort, Figures, summarize
from processes import Cluster, ip_of

# Reading a height makes the browser lay the page out, so the times include that.
MEASURE = """
const [view] = arguments;
const timed = (work) => {
  const began = performance.now();
  work();
  document.body.offsetHeight;
  return performance.now() - began;
};
const search = (text) => {
  $("search").value = text;
  $("search").dispatchEvent(new Event("input"));
};
search("");
return {view_ms: timed(() => takeView(JSON.parse(view))), key_ms: timed(() => search("n")),
        rows: $("members").rows.length};
"""


def view_of(size: int, like: Figures) -> str:
    return json.dumps({"members": [
        {**like, "id": f"{i:032x}", "name": f"node-{i}", "address": f"{ip_of(i)}:7946"}
        for i in random.Random(1).sample(range(size), size)]})


def dashboard(effort: Effort) -> Figures:
    """The page's time for a new view and for a key in the search, at 200 and 2,000 members."""
    with Cluster() as cluster, open_browser() as browser:
        member = agent(cluster, 0, 0, "--tag", "role=web", "--tag", "zone=a")
        cluster.wait(lambda: member.size == 1)
        like = json.loads(call(0, "/v1/view"))["members"][0]
        browser.get(f"http://{ip_of(0)}:7380/")
        cluster.wait(lambda: browser.find_element("id", "shown").text == "1 of 1")
        rounds = []
        for _ in range(effort.choose(21, 1)):
            small, large = (browser.execute_script(MEASURE, view_of(size, like))
                            for size in (200, 2000))
            rounds.append({"200": small, "2000": large, "ratio": {
                key: large[key] / small[key] for key in ("view_ms", "key_ms")}})
    return summarize(rounds)
