"""Where a site may listen."""

from functools import lru_cache
from ipaddress import ip_address

from roadrisk.access.accounts import has_accounts
from roadrisk.errors import BadInput
from roadrisk.site import Site


@lru_cache(maxsize=256)
def is_loopback(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def check_address(site: Site, host: str) -> None:
    """Refuse to open a site to the network while it would let everyone in."""
    if is_loopback(host):
        return
    with site.db.read() as connection:
        protected = has_accounts(connection)
    if not protected:
        raise BadInput(
            f"This site has no keys or users, so it listens on loopback only, not on {host!r}. "
            "Create one first: `roadrisk users add NAME --role admin` or "
            "`roadrisk keys add NAME --role viewer`."
        )
