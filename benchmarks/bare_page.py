"""The yardstick for the app's speed: a Streamlit page that only redraws three small charts."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.html("<h1>Bare page</h1>")
names = [f"Term {k}" for k in range(9)]
chosen = st.sidebar.multiselect("Terms", names, names)
for at, column in enumerate(st.columns(3)):
    values = np.random.default_rng([at, *map(names.index, chosen)]).normal(size=10)
    column.plotly_chart(go.Figure(go.Scatter(y=values.tolist()), {"height": 300}), key=f"chart{at}")
