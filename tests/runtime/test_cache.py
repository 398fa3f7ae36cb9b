from fave_core.runtime.cache import BYTES_PER_ENTRY, Cache


def test_the_cache_drops_what_was_used_longest_ago():
    cache = Cache(2 * BYTES_PER_ENTRY + 5)
    cache.put("old", "ab", 2)
    cache.put("newer", "cd", 2)
    cache.get("old")
    cache.put("newest", "ef", 2)
    assert [cache.get(key) for key in ("old", "newer", "newest")] == ["ab", None, "ef"]


def test_one_oversized_value_is_kept_beside_the_others():
    cache = Cache(10 * BYTES_PER_ENTRY)
    for key, size in (("small", 1), ("huge", 10**9), ("next huge", 10**9)):
        cache.put(key, key, size)
    assert [cache.get(key) for key in ("small", "huge", "next huge")] == ["small", None, "next huge"]


def test_a_value_goes_with_the_owner_of_its_key():
    cache, owner = Cache(10_000), set()
    key = cache.key_for(owner)
    cache.put(key, "value", 1)
    assert cache.get(key) == "value"
    del owner
    assert cache.get(key) is None
