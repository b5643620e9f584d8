import pytest

from shelflist.model import InvalidInput
from shelflist.tables import read_store

SHOP = "sku,Warengruppe,brand,price,cost\nk1,Tea,A,2,1\nk2,TEA,B,3,1\nk3,Jam,A,4,1\nk4,Oil,A,5,1\n"
LOG = "customer,sku\ng,k1\nh,k2\n"


def profits(problem):
    return {product.id: float(product.profit) for product in problem.products}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"warengruppe": "tea"}, "k1 k2"),
        ({"category": ["Jam", "Oil"]}, "k3 k4"),
        ({"category": "Tea", "brand": "a"}, "k1"),
    ],
)
def test_where_keeps_the_rows_that_meet_every_condition(tables, where, kept):
    assert list(tables.profits(SHOP, where=where)) == kept.split()
    assert not tables.warnings


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"category": "Tee"}, 'no row has "Tee" .*did you mean "Tea"'),
        ({"category": "Soap"}, r'it has "Tea" \(2\), "Jam" \(1\)'),
        ({"aisle": "7"}, 'no column "aisle" .* the columns are "sku"'),
        ({"category": "Jam", "brand": "B"}, 'no row in which "Warengruppe" is "Jam" and "brand" is "B"'),
    ],
)
def test_a_condition_that_keeps_nothing_says_what_there_is(tables, where, message):
    with pytest.raises(InvalidInput, match=message):
        tables.profits(SHOP, where=where)


def test_several_categories_without_a_filter_are_named(tables):
    tables.profits(SHOP)
    assert '"Tea" (2), "Jam" (1), "Oil" (1); keep one with --where "Warengruppe=Tea"' in tables.warnings
    tables.listed(SHOP, ["Warengruppe"])
    assert "--where" not in tables.warnings


def test_the_limit_on_products_counts_only_those_that_are_kept(tables):
    shop = SHOP + "".join(f"s{number},Soap,A,2,1\n" for number in range(20_001))
    with pytest.raises(InvalidInput, match=r'limit of 10,000 products; .*--where.*"Soap" \(20,001\)'):
        tables.profits(shop)
    assert len(tables.profits(shop, where={"category": "Tea"})) == 2


def test_variants_are_kept_by_what_their_first_row_says(tables):
    shop = (
        "Handle,Title,Type,Variant SKU,Variant Price,Cost per item\nt,Tea,Hot,k1,2,1\nt,,,k2,3,1\nj,Jam,Cold,k3,2,1\n"
    )
    assert list(tables.profits(shop, where={"Type": "Hot"})) == ["k1", "k2"]


@pytest.mark.parametrize("cells", [",", "4,", "variable,1", "4,#N/A"])
def test_only_what_is_sold_needs_a_price_and_a_cost(tables, cells):
    shop = f"sku,name,price,cost\nk1,Tea,2,1\nk3,Oil,{cells}\nk2,Jam,3,1\n"
    assert profits(tables.problem(LOG, shop)) == {"k1": 1, "k2": 2}
    for log in (LOG + ",k3\n", "customer,item\ng,Tea\nh,Oil\n"):
        with pytest.raises(InvalidInput, match=r'row 3, column "(price|cost)"'):
            tables.problem(log, shop)
    with pytest.raises(InvalidInput, match="row 3"):
        tables.buyers("accepts\nk1", shop)


def test_what_another_store_sells_needs_no_cost(tables):
    log = "store,customer,sku\nA,g,k1\nB,h,k2\n"
    assert profits(tables.problem(log, "sku,profit\nk1,1\nk2,\n", store="A")) == {"k1": 1}


def test_an_unsold_product_without_a_cost_keeps_its_place(tables):
    problem = tables.problem(LOG, "sku,profit,position\nk1,1,1\nk3,,2\nk2,2,3\nk4,,\n")
    assert (problem.current_shelf, profits(problem)["k3"]) == (("k1", "k3", "k2"), 0)


def test_a_total_must_add_up_in_every_column(tables):
    assert len(tables.profits("name,price,cost\nMint,2,1\nKids,1,0.5\nTotal Care,3,2\n")) == 3
    assert len(tables.profits("name,price,cost\nMint,2,1\nKids,1,0.5\nTotal pastes,3,1.5\n")) == 2


@pytest.mark.parametrize("name", ["Total Care", "Total"])
def test_what_the_log_sells_is_no_total(tables, name):
    shop, log = f"name,profit\nMint,1\nKids,2\n{name},3\n", "customer,product\ng,Mint\n"
    assert list(profits(tables.problem(log + f",{name}\n", shop))) == ["Mint", "Kids"]
    assert list(profits(tables.problem(log + f"h,{name}\n", shop))) == ["Mint", "Kids", name]
    listed, sales = read_store(tables.path(shop), tables.path(log + f"h,{name}\n"), tables.reading())
    assert (len(listed.products), sales.units) == (3, (1, 0, 1))


@pytest.mark.parametrize(
    ("header", "lines"),
    [
        ("Unit price,Unit cost", ["2,1.5", "2,1.5", "5,3", "5,3"]),
        ("Price,Cost", ["2.3,1.5", "1.9,1.5", "5,3", "5,0"]),
        ("Line total,Total cost", ["2,1.5", "6,4.5", "10,6", "5,3"]),
        ("Amount,Unit cost", ["2,1.5", "6,1.5", "10,3", "5,3"]),
        ("Sales,Profit", ["2,0.5", "6,1.5", "10,4", "5,2"]),
        ("Price,COGS", ["2,1.5", "2,4.5", "5,6", "5,3"]),
        ("Price,Margin %", ["2,25%", "2,25%", "5,40%", "5,40%"]),
    ],
)
def test_one_file_of_sales_with_their_amounts_serves_as_both_tables(tables, header, lines):
    sold = ["1,T1,g,k1,Tea,1", "2,T2,h,k1,Tea,3", "3,T2,h,k2,Jam,2", "4,T3,g,k2,Jam,1"]
    rows = "".join(f"{sale},{line}\n" for sale, line in zip(sold, lines, strict=True))
    path = tables.path(f"ID,Order ID,Customer,Product,Description,Qty,{header}\n{rows}")
    listed, sales = read_store(path, path, tables.reading())
    assert [(each.id, each.name, each.profit) for each in listed.products] == [("k1", "Tea", 0.5), ("k2", "Jam", 2)]
    assert (sales.units, tables.warnings) == ((4, 3), "")


def test_where_keeps_a_category_of_such_a_file(tables):
    sales = "order,customer,sku,category,qty,price,cost\n1,g,k1,Tea,1,2,1\n2,h,k1,Tea,1,2,1\n2,h,k2,Jam,1,9,\n"
    assert profits(tables.problem(sales, sales, where={"category": "Tea"})) == {"k1": 1}
    with pytest.raises(InvalidInput, match='row 4, column "cost": is empty'):
        tables.problem(sales, sales)


def test_a_list_that_repeats_a_product_by_mistake_is_not_averaged(tables):
    with pytest.raises(InvalidInput, match="already in row 2"):
        tables.profits("sku,buyer,price,cost\nk1,Ann,2,1\nk2,Bo,2,1\nk1,Ann,3,1\n")


@pytest.mark.parametrize("slip", ["2,16", "20,1.6", "2,0.16", "2,3.6"])
def test_a_profit_far_from_the_rest_is_named(tables, slip):
    others = "sku,name,price,cost\nk1,Tea,2,1.5\nk2,Jam,1,0.75\nk3,Oil,6,4.8\nk4,Salt,0.5,0.55\nk5,Nuts,3,2.4\n"
    tables.profits(others)
    assert not tables.warnings
    tables.profits(f"{others}k6,Rice,{slip}\n")
    assert '"k6" ("Rice") in row 7 earns' in tables.warnings
    assert len(tables.warnings.splitlines()) == 1


def test_profits_are_compared_within_their_category(tables):
    rows = [f"g{n},Gum,0.1\n" for n in range(9)] + [f"t{n},Television,80\n" for n in range(3)]
    tables.profits("sku,category,profit\n" + "".join(rows))
    assert "earns" not in tables.warnings


def test_a_line_without_its_price_is_left_out_of_the_mean(tables):
    sales = "order,customer,sku,qty,price,cost\n1,g,k1,1,2,1\n2,h,k1,1,n/a,1\n"
    assert profits(tables.problem(sales, sales)) == {"k1": 1}
    assert '"price" has no number in 1 rows, from row 3' in tables.warnings
