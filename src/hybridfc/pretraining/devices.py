"""The cores or GPUs of one machine, and Lightning's trainer on one of them."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import torch
from lightning_fabric.plugins.environments.lightning import LightningEnvironment
from pytorch_lightning import Callback, Trainer
from pytorch_lightning.strategies import DDPStrategy

from hybridfc.core.errors import require
from hybridfc.neural.training import Hardware


@dataclass(frozen=True)
class Devices(Hardware):
    """`conf/pretrain.yaml` explains each setting."""

    devices: int | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.count >= 1, "trainer.devices must be at least 1")
        require(self.loaders >= 0, "trainer.workers cannot be negative")

    @property
    def count(self) -> int:
        """How many processes train. The default is fixed, since the weights depend on it."""
        return (2 if self.accelerator == "cpu" else 1) if self.devices is None else self.devices

    @property
    def loaders(self) -> int:
        """Drawing a batch is a small part of a core's step, and a large part of a GPU's."""
        return (0 if self.accelerator == "cpu" else 2) if self.workers is None else self.workers

    def check(self) -> None:
        super().check()
        if self.accelerator == "gpu":
            found = torch.cuda.device_count()
            require(self.count <= found, f"trainer.devices is {self.count}, but {found} are here")

    @contextmanager
    def joined(self, rank: int, meeting: Path) -> Iterator[None]:
        """Join the other processes, which find each other through the file `meeting`."""
        # Lightning then starts no processes of its own, and opens no port for them.
        os.environ["LOCAL_RANK"] = str(rank)
        os.environ.pop("NODE_RANK", None)
        for _, interface in socket.if_nameindex():
            if interface in ("lo", "lo0"):
                os.environ.setdefault("GLOO_SOCKET_IFNAME", interface)
        torch.distributed.init_process_group(
            "gloo" if self.accelerator == "cpu" else "nccl",
            store=torch.distributed.FileStore(str(meeting), self.count),  # type: ignore[attr-defined]
            rank=rank,
            world_size=self.count,
        )
        # After a failure they stay joined, so that its message is the first to arrive.
        yield
        torch.distributed.barrier()
        torch.distributed.destroy_process_group()

    def trainer(self, validate_every: int, callbacks: list[Callback]) -> Trainer:
        """One that makes a single pass over its batches, and writes no files."""
        return Trainer(
            accelerator=self.accelerator,
            devices=self.count,
            precision=self.precision,  # type: ignore[arg-type]
            # The far weeks and the trajectories have no part in most steps.
            strategy=DDPStrategy(find_unused_parameters=True) if self.count > 1 else "auto",
            plugins=[LightningEnvironment()],
            callbacks=callbacks,
            max_epochs=1,
            val_check_interval=validate_every,
            num_sanity_val_steps=0,
            use_distributed_sampler=False,
            inference_mode=False,
            logger=False,
            enable_checkpointing=False,
            enable_model_summary=False,
            enable_progress_bar=False,
        )
