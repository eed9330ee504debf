import gzip

from experiments import claims_log


def test_the_bundled_log_is_what_the_generator_writes():
    assert gzip.decompress(claims_log.PATH.read_bytes()) == claims_log.csv()
