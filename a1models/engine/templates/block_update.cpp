{# USES_VARIABLES { N } #}
{# ALLOWS_SCALAR_WRITE #}
{# Brian2's stateupdate, by blocks of neurons that are linked to the same pooled values. #}
{% extends 'common_group.cpp' %}

{% block maincode %}
    const size_t _vectorisation_idx = -1;
    {{scalar_code|autoindent}}

    const int _size = {{constant_or_scalar('N', variables['N'])}};
    static const a1::Blocks _blocks = a1::find_blocks(
        _size, { {% for _, index in pooled %}{{get_array_name(index)}}, {% endfor %} }, {});
    for (int _block = 0; _block < _blocks.count; _block++)
    {
        const int _first = _blocks.edges[_block], _end = _blocks.edges[_block + 1];
        {% for variable, index in pooled %}
        const auto _pooled_{{loop.index}} = {{get_array_name(variable)}}[{{get_array_name(index)}}[_first]];
        const a1::Same<{{c_data_type(variable.dtype)}}> {{get_array_name(variable)}}{_pooled_{{loop.index}}};
        {% endfor %}
        A1_INDEPENDENT
        for (int _idx = _first; _idx < _end; _idx++)
        {
            const size_t _vectorisation_idx = _idx;
            {{vector_code|autoindent}}
        }
    }
{% endblock %}
