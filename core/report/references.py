"""The works that the methods cite."""

import re

# By the words with which a method names each.
_WORKS = {
    r"Apte et al": "Apte et al. (2017), Environ. Sci. Technol. 51, 6999",
    r"Maazallahi": "Maazallahi et al. (2020), Atmos. Chem. Phys. 20, 14717, doi:10.5194/acp-20-14717-2020",
    r"Tettenborn": "Tettenborn et al. (2025), Atmos. Meas. Tech. 18, 3569, doi:10.5194/amt-18-3569-2025",
    r"Weller": "Weller et al. (2019), PLoS ONE 14, e0212287",
    r"Batchvarova": "Batchvarova and Gryning (1991), Boundary-Layer Meteorol. 56, 261–274, doi:10.1007/BF00120423",
    r"Finkelstein": "Finkelstein and Sims (2001), J. Geophys. Res. 106, 3503–3509, doi:10.1029/2000JD900731",
    r"Foken et al": "Foken et al. (2004), in Handbook of Micrometeorology, 181–208, doi:10.1007/1-4020-2265-4_9",
    r"Grimmond and Oke": "Grimmond and Oke (1999), J. Appl. Meteorol. 38, 1262–1292",
    r"Haario": "Haario, Saksman and Tamminen (2001), Bernoulli 7, doi:10.2307/3318737",
    r"Hardiman": "Hardiman et al. (2017), Sci. Total Environ. 592, 366–372, doi:10.1016/j.scitotenv.2017.03.028",
    r"Högström": "Högström (1988), Boundary-Layer Meteorol. 42, 55–78, doi:10.1007/BF00119875",
    r"Hsieh": "Hsieh, Katul and Chi (2000), Adv. Water Resour. 23, 765–772",
    r"Järvi": "Järvi et al. (2019), J. Geophys. Res. Atmos. 124, 8363–8384, doi:10.1029/2018JD029576",
    r"Kanda": "Kanda et al. (2013), Boundary-Layer Meteorol. 148, 357–377, doi:10.1007/s10546-013-9818-x",
    r"Kenion": "Kenion et al. (2024), J. Atmos. Oceanic Technol., doi:10.1175/JTECH-D-23-0164.1",
    r"Kljun et al. \(?2004": "Kljun et al. (2004), Boundary-Layer Meteorol. 112, 503–523",
    r"Kljun et al. \(?2015": "Kljun et al. (2015), Geosci. Model Dev. 8, 3695–3713, doi:10.5194/gmd-8-3695-2015",
    r"Kormann": "Kormann and Meixner (2001), Boundary-Layer Meteorol. 99, 207–224, doi:10.1023/A:1018991015119",
    r"Lee, Hong": "Lee, Hong, Kim and Hong (2021), Partitioning of net CO₂ exchanges at the city-atmosphere interface "
    "into biotic and abiotic components, MethodsX",
    r"Macdonald": "Macdonald, Griffiths and Hall (1998), Atmos. Environ. 32, 1857–1864",
    r"Mauder and": "Mauder and Foken (2004), Documentation of the eddy covariance package TK2, University of Bayreuth",
    r"Menzer": "Menzer and McFadden (2017), Atmos. Environ. 170, 319–333, doi:10.1016/j.atmosenv.2017.09.049",
    r"Min et al": "Min, Mun, Perdigones, Lee and Kwak, Insights on estimating urban CO₂ emissions using "
    "eddy-covariance flux measurements",
    r"Moncrieff et al. 1997": "Moncrieff et al. (1997), J. Hydrol. 188–189, 589–611, doi:10.1016/S0022-1694(96)03194-0",
    r"Moncrieff.{0,14}2004": "Moncrieff et al. (2004), in Handbook of Micrometeorology, 7–31, "
    "doi:10.1007/1-4020-2265-4_2",
    r"Nieuwstadt": "Nieuwstadt (1981), Boundary-Layer Meteorol. 20, 3–17, doi:10.1007/BF00119920",
    r"Papale": "Papale et al. (2006), Biogeosciences 3, 571–583, doi:10.5194/bg-3-571-2006",
    r"Reichstein": "Reichstein et al. (2005), Glob. Change Biol. 11, 1424–1439, doi:10.1111/j.1365-2486.2005.001002.x",
    r"Ibrom": "Ibrom et al. (2007), Agric. For. Meteorol. 147, 140–156, doi:10.1016/j.agrformet.2007.07.007",
    r"Fratini": "Fratini et al. (2012), Agric. For. Meteorol. 165, 53–63, doi:10.1016/j.agrformet.2012.05.018",
    r"Peltola": "Peltola et al. (2021), Atmos. Meas. Tech. 14, 5071–5088, doi:10.5194/amt-14-5071-2021",
    r"Stagakis": "Stagakis et al. (2023), Sci. Total Environ., doi:10.1016/j.scitotenv.2023.166035",
    r"Velasco": "Velasco, Segovia and Roth (2023), Environ. Sci.: Atmos. 3, 1110, doi:10.1039/d2ea00108j",
    r"Vickers": "Vickers and Mahrt (1997), J. Atmos. Oceanic Technol. 14, 512–526",
    r"Webb": "Webb, Pearman and Leuning (1980), Q. J. R. Meteorol. Soc. 106, 85–100, doi:10.1002/qj.49710644707",
    r"Wilczak": "Wilczak, Oncley and Stage (2001), Boundary-Layer Meteorol. 99, 127–150, doi:10.1023/A:1018966204465",
}


def references(text: str) -> list[str]:
    return [f"{work}." for words, work in _WORKS.items() if re.search(words, text)]
