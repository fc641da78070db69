{# USES_VARIABLES { N } #}
{# Brian2's summed_variable, by blocks of synapses from consecutive neurons onto one target. #}
{% extends 'common_group.cpp' %}

{% block maincode %}
    {% set _sums = get_array_name(_target_var) %}
    {% set _targets = get_array_name(_index_var) %}
    const int _target_size = {{constant_or_scalar(_target_size_name, variables[_target_size_name])}};
    std::fill_n({{_sums}} + {{_target_start}}, _target_size, 0);

    const size_t _vectorisation_idx = -1;
    {{scalar_code|autoindent}}

    static const a1::Blocks _blocks = a1::find_blocks(
        {{N}}, { {{_targets}} }, { {% for index in sources %}{{get_array_name(index)}}{% endfor %} });
    for (int _block = 0; _block < _blocks.count; _block++)
    {
        const int _first = _blocks.edges[_block], _end = _blocks.edges[_block + 1];
        const int32_t _target = {{_targets}}[_first];
        const a1::Same<int32_t> {{_targets}}{_target};
        {% for index in sources %}
        const int32_t _shift = {{get_array_name(index)}}[_first] - _first;
        const a1::Shifted {{get_array_name(index)}}{_shift};
        {% endfor %}
        double _sum = 0;
        for (int _idx = _first; _idx < _end; _idx++)
        {
            const size_t _vectorisation_idx = _idx;
            {{vector_code|autoindent}}
            _sum += _synaptic_var;
        }
        {{_sums}}[_target] += _sum;
    }
{% endblock %}
