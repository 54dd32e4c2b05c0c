"""A desk on files of its own."""

import shutil
import threading
from contextlib import contextmanager

import pipebench
from pipebench.desk.desk import Desk
from pipebench.desk.folder import Folder
from pipebench.desk.saving import Source
from pipebench.desk.server import Server
from pipebench_instances import data_folder


def small_files(folder, instance="net.toml", plan="plan.csv"):
    """`small` with its orders: `upper` pumps jet until 03:00 and then diesel until 14:30."""
    small = pipebench.load_instance("small")
    orders = pipebench.read_plan(data_folder() / "volumes/orders/small.csv", small)
    if instance.endswith(".toml"):
        shutil.copy(data_folder() / "volumes/small.toml", folder / instance)
    else:
        pipebench.write_instance(small, folder / instance)
    pipebench.write_schedule(orders, small, folder / plan)


def open_desk(folder, instance="net.toml", plan="plan.csv"):
    files = {"instance": folder / instance} | ({"plan": folder / plan} if plan else {})
    return Desk(Folder(folder), Source(instance), files)


def spans(orders, pipe):
    return [(order.start, order.end, order.product) for order in orders.of(pipe)]


@contextmanager
def serving(desk):
    server = Server(desk)
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        yield server
    finally:
        server.stop()
        thread.join()
