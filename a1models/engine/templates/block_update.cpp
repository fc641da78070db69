{# USES_VARIABLES { N } #}
{# ALLOWS_SCALAR_WRITE #}
{# Brian2's stateupdate, by blocks of neurons that are linked to the same pooled values. #}
{% extends 'common_group.cpp' %}

{% block maincode %}
    const size_t _vectorisation_idx = -1;
    {{scalar_code|autoindent}}

    A1_INLINE_MATH;
    const int _size = {{constant_or_scalar('N', variables['N'])}};
    {% if refractory is not none %}
    {# A byte per neuron would slow the loop over doubles. The same statements therefore run
       twice, each time keeping only some of their results. #}
    {
        {% for variable in integrated %}
        const auto* const _readable_{{loop.index}} = {{get_array_name(variable)}};
        const a1::ReadOnly<{{c_data_type(variable.dtype)}}> {{get_array_name(variable)}}{ _readable_{{loop.index}} };
        {% endfor %}
        A1_INDEPENDENT
        for (int _idx = 0; _idx < _size; _idx++)
        {
            const size_t _vectorisation_idx = _idx;
            {{vector_code|autoindent}}
        }
    }
    {% endif %}
    {% for variable, index in gathered %}
    static std::vector<{{c_data_type(variable.dtype)}}> _copies_{{loop.index}};
    const auto* const _gathered_{{loop.index}} = a1::gather(
        _copies_{{loop.index}}, {{get_array_name(variable)}}, {{get_array_name(index)}}, _size);
    {% endfor %}
    static const a1::Blocks _blocks = a1::find_blocks(
        _size, { {% for _, index in pooled %}{{get_array_name(index)}}, {% endfor %} }, {});
    for (int _block = 0; _block < _blocks.count; _block++)
    {
        const int _first = _blocks.edges[_block], _end = _blocks.edges[_block + 1];
        {% for variable, index in pooled %}
        const auto _pooled_{{loop.index}} = {{get_array_name(variable)}}[{{get_array_name(index)}}[_first]];
        const a1::Same<{{c_data_type(variable.dtype)}}> {{get_array_name(variable)}}{_pooled_{{loop.index}}};
        {% endfor %}
        {% for variable, _ in gathered %}
        const auto* const {{get_array_name(variable)}} = _gathered_{{loop.index}};
        {% endfor %}
        {% for index in hidden_indices %}
        const a1::Shifted {{get_array_name(index)}}{0};
        {% endfor %}
        {% if refractory is not none %}
        const auto* const _readable_flags = {{get_array_name(refractory)}};
        const a1::ReadOnly<{{c_data_type(refractory.dtype)}}> {{get_array_name(refractory)}}{_readable_flags};
        {% endif %}
        A1_INDEPENDENT
        for (int _idx = _first; _idx < _end; _idx++)
        {
            const size_t _vectorisation_idx = _idx;
            {{vector_code|autoindent}}
        }
    }
{% endblock %}
