import socket
import subprocess
import sys

from dashboard.app.server import listening


def test_a_port_in_use_is_named_with_the_mend(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("serve", "--port", port, "--no-browser")
    assert "port must be" in refusal("--port", 70_000)


def test_without_a_port_the_next_free_one_is_taken(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr(listening, "DEFAULT_PORT", taken.getsockname()[1])
        with listening.listen("127.0.0.1", None) as listener:
            assert listener.getsockname()[1] > listening.DEFAULT_PORT
            assert listening.is_private(listener)


_DRAWN_AFTER_LOADING = """
import inspect, jinja2
compiled, compile_ = [], jinja2.Environment.compile
jinja2.Environment.compile = lambda *given: compiled.append(1) or compile_(*given)
from dashboard.app.server.libraries import load_map_libraries
load_map_libraries()
assert len(compiled) < 5 and isinstance(jinja2.Template(""), jinja2.Template)
import folium, streamlit_folium
assert "[12.5, 34.5]" in folium.Map((12.5, 34.5)).get_root().render()
assert streamlit_folium._component_func.name == "streamlit_folium.st_folium"
assert len(inspect.modulesbyfile) < 10
"""


def test_the_maps_libraries_load_without_needless_work_and_still_draw():
    subprocess.run([sys.executable, "-c", _DRAWN_AFTER_LOADING], check=True)
