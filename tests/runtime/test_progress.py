import threading

from riskflow.runtime.progress import counted, track_stages


def test_two_runs_in_one_process_keep_their_stages_apart():
    both_busy, seen = threading.Barrier(2, timeout=30), {}

    def run(name, total):
        with track_stages() as stages:
            for step in counted(name, range(total), total):
                if step == 1:
                    both_busy.wait()
                    seen[name] = [str(x) for x in stages]
                    both_busy.wait()
            seen[name] += stages

    threads = [threading.Thread(target=run, args=case) for case in (("SIFs", 3), ("Pages", 5))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == {"SIFs": ["SIFs: 1 of 3"], "Pages": ["Pages: 1 of 5"]}
