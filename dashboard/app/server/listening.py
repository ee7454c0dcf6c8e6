"""The socket that the server listens on, and the addresses to tell people."""

import errno
import ipaddress
import os
import socket

from estimators.errors import InputError, require_whole

DEFAULT_PORT = 8501
_PORTS_TO_TRY = 50
_TAKEN = (errno.EADDRINUSE, errno.EACCES)


def listen(host: str, port: int | None) -> socket.socket:
    """A listening socket. Without a port, it takes the first free one from 8501."""
    ports = range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TO_TRY)
    if port is not None:
        ports = range(require_whole(port, "The port", 0, 65535), port + 1)
    for candidate in ports:
        try:
            return socket.create_server((host, candidate), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, UnicodeError, TypeError) as error:
            if getattr(error, "errno", None) not in _TAKEN:
                raise InputError(
                    f"{host} is not an address of this computer. Use --host 0.0.0.0 to share the app, or leave it out."
                ) from error
    if port is None:
        raise InputError(f"Ports {ports[0]} to {ports[-1]} are all in use. Choose another with --port.")
    cause = "is reserved" if port < 1024 and os.name != "nt" else "is in use, perhaps by another copy of this app"
    raise InputError(f"Port {port} {cause}. Choose another with --port, or leave that out to take a free one.")


def is_private(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def addresses(listener: socket.socket) -> list[str]:
    """Where to open the app: on this computer first, then from others if they can reach it."""
    host, port = listener.getsockname()[:2]
    names = [f"[{host}]" if ":" in host else host]
    if ipaddress.ip_address(host).is_unspecified:
        import psutil

        # Asking the interfaces sends nothing, unlike looking up the machine's name.
        cards = [address for card in psutil.net_if_addrs().values() for address in card]
        own = [address.address for address in cards if address.family == socket.AF_INET]
        names = ["[::1]" if ":" in host else "127.0.0.1", *(name for name in own if not name.startswith("127."))]
    return [f"http://{name}:{port}" for name in names]
