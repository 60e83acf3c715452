"""Whether a folder is a safe place for a database: not on a network, synced to a cloud, or on a drive that unplugs."""

import ctypes
import os
import re
import sys
from pathlib import Path, PurePath
from typing import Literal, NamedTuple

Risk = Literal["network", "synced", "removable"]

_NETWORK_SYSTEMS = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|webdav|davfs|9p|afs|ceph|lustre|fuse\.(sshfs|gvfsd-fuse|rclone|glusterfs)"
)
_SYNCED_NAMES = re.compile(
    r"(onedrive|dropbox|nextcloud|owncloud)(\d| - .*|-.*| \(.*)?|google ?drive.*|my drive|shared drives|icloud ?drive"
    r"|mobile documents|cloudstorage|box( sync)?|seafile|sciebo|pclouddrive",
    re.IGNORECASE,
)
_SYNC_MARKS = (".dropbox.cache", ".stfolder", ".owncloudsync.log", ".nextcloudsync.log")
_PLUGGED_IN = re.compile(r"/(media|run/media|Volumes)/.")


class Mount(NamedTuple):
    point: PurePath
    system: str
    options: str


def _mounts(folder: Path) -> list[Mount]:
    if sys.platform == "win32":  # only its own drive, as asking after one that is disconnected takes many seconds
        kind = {2: "removable", 4: "remote"}.get(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor), "")
        return [Mount(Path(folder.anchor), "", kind)]
    import psutil

    return [Mount(Path(one.mountpoint), one.fstype, one.opts) for one in psutil.disk_partitions(all=True)]


def risk_by_name(folder: PurePath, mounts: list[Mount]) -> Risk | None:
    holding = [
        mount for mount in reversed(mounts) if folder.is_relative_to(mount.point)
    ]  # a later one covers an earlier
    mount = max(holding, key=lambda one: len(one.point.parts), default=Mount(PurePath(), "", ""))
    options = mount.options.split(",")
    if any(map(_SYNCED_NAMES.fullmatch, folder.parts)):
        return "synced"
    if folder.drive.startswith("\\\\") or "remote" in options or _NETWORK_SYSTEMS.fullmatch(mount.system.lower()):
        return "network"
    if (
        "removable" in options
        or mount.system.lower() in ("vfat", "exfat", "fat32")
        or _PLUGGED_IN.match(mount.point.as_posix())
    ):
        return "removable"
    return None


def risk_of(folder: Path) -> Risk | None:
    folder = folder.resolve()
    # A home folder may hold a sync program's own files without being synced.
    marked = (parent / mark for parent in (folder, *folder.parents) if parent != Path.home() for mark in _SYNC_MARKS)
    try:
        return risk_by_name(folder, _mounts(folder)) or ("synced" if any(map(os.path.lexists, marked)) else None)
    except OSError:
        return None
