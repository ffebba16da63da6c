from pooltest.model.draws import uniform


def test_draws_are_splitmix64():
    first_outputs = 0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F
    assert [uniform(0, at) for at in range(3)] == [(bits >> 11) / 2**53 for bits in first_outputs]
