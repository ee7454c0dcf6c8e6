import socket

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
