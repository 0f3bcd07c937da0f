"""When things happen to a license and to its plant, as SimPy processes."""

from simpy.events import ProcessGenerator

from hydrosim.numerics.clock import Hour
from hydrosim.simulation import records
from hydrosim.simulation.world import World


def hold(world: World, site: int) -> ProcessGenerator:
    """Grant a license, and extend it or let it expire after each term that it lies unused."""
    clock, licenses = world.clock, world.licenses
    granted = licenses.table.granted_day.item(site)
    yield clock.until(granted, Hour.LICENSES)
    licenses.grant(site)
    if licenses.blocked_until[site] > granted:
        clock.process(_block(world, site))
    for extension in range(licenses.fates.extensions[site] + 1):
        if extension:
            licenses.extend(site, extension)
        term_ends = licenses.term_ends.item(site, extension)
        yield clock.until(term_ends, Hour.LICENSES)
        if not licenses.unused[site]:
            return
    licenses.expire(site, term_ends)
    records.expiry(world, site)


def _block(world: World, site: int) -> ProcessGenerator:
    world.licenses.block(site)
    yield world.clock.until(world.licenses.blocked_until.item(site), Hour.LICENSES)
    if world.licenses.unused[site]:
        world.licenses.unblock(site)


def operate(world: World, site: int) -> ProcessGenerator:
    """Bring an ordered plant online, and retire it."""
    clock, plants = world.clock, world.plants
    yield clock.until(plants.online_day.item(site), Hour.LICENSES)
    plants.commission(site)
    if (retired := plants.retired_day.item(site)) <= clock.last_day:
        yield clock.until(retired, Hour.LICENSES)
        plants.retire(site)
