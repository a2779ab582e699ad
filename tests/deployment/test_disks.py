"""Read-only and full output folders, as private mounts. Needs root; `.ci/run` runs it."""

from workflows import LOSSES, command, execute, own_project


def on_mount(folder, options, script):
    """Run a shell script with a small file system on results/. `"$@"` in it is the workflow."""
    (folder / "results").mkdir()
    script = f"mount -t tmpfs -o {options} tmpfs results && {script}"
    return execute(["unshare", "--mount", "bash", "-c", script, "-", *command(LOSSES)], folder)


def test_a_read_only_folder_is_refused_before_any_job(tmp_path):
    output = on_mount(own_project(tmp_path), "ro", '! "$@"')
    assert f"Error: Cannot write into {tmp_path / 'results'}" in output
    assert not (tmp_path / "logs").exists()


def test_a_full_disk_leaves_only_whole_files_and_the_run_resumes(tmp_path):
    folder = own_project(tmp_path, splits=100, batch=100, estimators=["sample", "linear"])
    fail, resume = '! "$@" && cp -r results full', '"$@" && cp -r results whole'
    output = on_mount(
        folder, "size=216k", f"{fail} && mount -o remount,size=9m results && {resume}"
    )
    assert f"No space left on device: '{LOSSES}'" in output
    left = [
        path.relative_to(folder / "full") for path in folder.glob("full/**/*") if path.is_file()
    ]
    assert "0-100.tsv" in {path.name for path in left}
    assert "losses.tsv" not in {path.name for path in left}
    for path in left:
        assert (folder / "full" / path).read_bytes() == (folder / "whole" / path).read_bytes()
