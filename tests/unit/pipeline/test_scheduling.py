import asyncio
from types import SimpleNamespace

from snakemake.settings.types import MaxJobsPerTimespan

from boolchaos.pipeline import scheduling


def test_a_file_is_read_again_only_after_a_change(tmp_path, monkeypatch):
    path, reads = tmp_path / "a", []

    async def compute(file, threshold):
        reads.append(path.read_text())
        return reads[-1]

    monkeypatch.setattr(scheduling, "_compute_checksum", compute)
    file = SimpleNamespace(file=str(path))
    for text in ("one", "three"):
        path.write_text(text)
        assert [asyncio.run(scheduling._checksum(file, 10)) for _ in range(2)] == [text, text]
    assert reads == ["one", "three"]


def test_only_the_default_rate_limit_of_a_local_run_is_dropped(monkeypatch):
    monkeypatch.setattr(scheduling, "_IOFile", SimpleNamespace())

    def is_kept(rate, local):
        settings = SimpleNamespace(max_jobs_per_timespan=MaxJobsPerTimespan.parse_choice(rate))
        scheduling.streamline(SimpleNamespace(scheduling_settings=settings, local_exec=local))
        return settings.max_jobs_per_timespan is not None

    assert not is_kept("100/1s", local=True)
    assert is_kept("100/1s", local=False)
    assert is_kept("5/1m", local=True)
